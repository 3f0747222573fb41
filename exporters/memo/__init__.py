"""The format "docx": the validation memo that a validator hands in."""
