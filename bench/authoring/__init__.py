"""For the authors of plugins: a package to start from, and checks of each kind's contract."""
