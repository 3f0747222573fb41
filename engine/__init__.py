"""Association, checks, criteria, action tables and qualification. Private: not part of the Python API."""
