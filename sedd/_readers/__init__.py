"""Turns files into Deliverables."""
