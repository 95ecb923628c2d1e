"""From the features of each recording, or from a ready table, to one feature table."""
