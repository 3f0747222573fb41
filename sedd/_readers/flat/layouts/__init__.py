"""Layouts, and recognising which table of which EDD a grid is."""
