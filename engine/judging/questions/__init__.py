"""The few things that a person should look at, grouped so that one answer settles each."""
