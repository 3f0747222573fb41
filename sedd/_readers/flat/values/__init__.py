"""From a recognised table's text to typed values, in one row for each result."""
