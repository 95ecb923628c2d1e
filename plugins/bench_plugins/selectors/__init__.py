"""Built-in selectors, a file a plugin."""
