"""The frames that every reader yields and the engine reads."""
