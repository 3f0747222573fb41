"""Initial calibration and its verification, on an instrument with one detector."""
