"""What a deliverable is judged by: method files, the project file, and whose limit wins."""
