"""The steps of the simulated laboratory: from the planned truth, through the instruments, to results."""
