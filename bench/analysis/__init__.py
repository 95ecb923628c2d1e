"""Statistics on features and on results."""
