"""What a working folder holds: the schema of each stored record, and where each lies.

`Workdir` knows the places. Results, audits, explanations, studies and models have a record each.
A record starts with the version of its format, and `versioned` brings an older one up to date.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
