"""Figures, a file a kind. Each returns `Picture`s, and none when it has nothing to show."""
