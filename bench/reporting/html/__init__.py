"""The HTML report. `outline` gathers its sections and its `methods`, and `page` writes it."""
