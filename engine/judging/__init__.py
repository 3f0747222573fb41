"""From measured figures to findings, qualifiers, the label and the reviewer's decisions."""
