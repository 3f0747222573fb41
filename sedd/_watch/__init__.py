"""Reviews what arrives in a folder, unattended."""
