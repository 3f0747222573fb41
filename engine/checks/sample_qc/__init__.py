"""The condition of each sample, and the QC of its batch."""
