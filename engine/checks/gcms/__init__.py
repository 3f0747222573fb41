"""Tunes, internal standards and identification by mass spectrometry."""
