"""Reviews inputs into output folders, one at a time or many at once."""
