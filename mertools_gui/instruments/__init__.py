"""What each instrument family adds to plain PDS3: names, readers and steps."""
