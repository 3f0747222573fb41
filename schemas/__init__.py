"""The SEDD vocabulary, the XSDs made from it, and flat-file layouts. Private: not part of the Python API."""
