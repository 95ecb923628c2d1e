"""The audit: the ways in which a score could mislead, each measured and judged."""
