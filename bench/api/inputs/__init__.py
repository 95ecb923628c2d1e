"""Data that a program already holds in memory, as datasets and transformers."""
