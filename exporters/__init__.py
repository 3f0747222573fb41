"""Everything that is written from a Review. Private: not part of the Python API."""
