"""Recordings, cohorts, channels, bands and feature tables."""
