"""Built-in classifiers, a file a plugin."""
