"""Whose a file or a row is."""
