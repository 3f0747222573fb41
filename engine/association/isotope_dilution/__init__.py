"""Labeled standards and their natives."""
