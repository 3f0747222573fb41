"""What only HW-25 asks. Its other sections use isotope_dilution/ and sample_qc/."""
