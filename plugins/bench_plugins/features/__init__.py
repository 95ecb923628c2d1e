"""Built-in features, a file a plugin."""
