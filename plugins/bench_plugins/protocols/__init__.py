"""Built-in protocols, a file a plugin."""
