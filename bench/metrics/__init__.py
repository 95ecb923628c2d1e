"""Scores and intervals, derived from out-of-fold predictions."""
