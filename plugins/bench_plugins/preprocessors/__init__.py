"""Built-in preprocessors, a file a plugin."""
