"""Example plugins for bench."""
