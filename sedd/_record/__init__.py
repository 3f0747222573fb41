"""Keeps a reviewer's decisions with an output folder, and applies them in every later review."""
