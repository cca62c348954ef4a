"""Background jobs, which keep the window from waiting."""
