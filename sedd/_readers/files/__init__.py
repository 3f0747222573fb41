"""Opening files and zips, and what a file's name says. Every reader stands on these."""
