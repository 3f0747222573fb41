"""Reads and checks a project file, and the tables and method files that it names."""
