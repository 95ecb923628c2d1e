"""The one way from an `Experiment` to stored results. Runs, studies and audits all take it.

`plan` finds the plugins and checks their settings. `engine` turns a plan into `cases`, each one
table under one protocol, and has `extraction` fill the cache. A case with its table is a `Design`,
and `evaluation` cross-validates those, after any fitting `on_all_data`. `records` makes each
finished cross-validation a result. `reopen` goes the other way, from a stored result to its table.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
