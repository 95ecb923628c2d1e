"""Taking a dataset in before any run: downloading its files, and inspecting its recordings."""
