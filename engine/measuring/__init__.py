"""What every check is built from: limits, comparisons, and the form of its answer."""
