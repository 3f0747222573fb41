"""Flat EDDs: grids of cells, matched to a layout, joined into rows, and built into SEDD's frames."""
