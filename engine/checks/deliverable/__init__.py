"""Whether what was asked for was delivered, and can be understood."""
