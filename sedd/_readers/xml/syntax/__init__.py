"""From an XML file's bytes to its tags and their lines. Nothing here knows what a SEDD node means."""
