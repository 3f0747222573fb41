"""From typed rows to samples, analyses and SEDD's nodes."""
