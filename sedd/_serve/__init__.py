"""`sedd serve`: the workbench. It shows reviews and records what a person decides, and judges nothing itself."""
