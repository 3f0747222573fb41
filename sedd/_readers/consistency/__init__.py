"""The format checks that need only the frames, and so hold for every format."""
