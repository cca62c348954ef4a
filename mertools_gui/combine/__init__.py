"""Products made of other products."""
