"""Built-in datasets, a file a plugin."""
