"""Listing the files that a public host offers for download."""
