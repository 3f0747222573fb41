"""Workbooks: the review's own, and the sheets that any is made of."""
