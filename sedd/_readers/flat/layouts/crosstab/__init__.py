"""Crosstabs, which have a column or a block of columns for each sample."""
