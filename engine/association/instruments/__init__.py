"""Run order, calibrations, tunes and peaks."""
