"""Getting a dataset, and looking at it before any run.

`fetching` asks a dataset plugin for its files, `download` brings each one, and `answers` says why
one did not come. `unpacking` opens archives. Both write by the rules of `destination`. `inspection`
reads every recording and lists what looks wrong, for `bench data check`. The checks themselves are
in `checks`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
