"""This package runs background jobs, which keep the window from waiting."""
