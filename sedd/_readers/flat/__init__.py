"""Flat EDDs: grids of cells, matched to a layout, joined into rows, and built into SEDD's frames.

A file passes through cells/, layouts/, values/ and building/, in that order. survey.py and edd.py lead it.
"""
