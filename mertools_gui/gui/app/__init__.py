"""Starting and running the application: one instance, housekeeping, crashes and screenshots."""
