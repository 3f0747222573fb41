"""Samples, their analyses and what each reports."""
