"""Which of a laboratory's submissions of a sample is the current one. The order of loading has no say."""
