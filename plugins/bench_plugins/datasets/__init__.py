"""Built-in datasets, one plugin in each file.

`folder`, `bids` and `table` read a user's own data, and `simulated` makes some up. Each of the
others knows one published study: its files' names, its labels and where to download it. What they
share is in `bench_plugins.readers`.
"""
