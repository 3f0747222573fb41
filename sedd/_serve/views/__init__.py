"""What each screen is sent. Nothing here changes a review."""
