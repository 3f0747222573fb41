"""Works a layout out from a file: its headings propose a meaning, and its cells must bear it out."""
