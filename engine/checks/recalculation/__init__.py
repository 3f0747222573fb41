"""Results and standards worked out again, and results outside the calibrated range."""
