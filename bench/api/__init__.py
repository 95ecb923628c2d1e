"""The functions behind the commands, a file each. Programs reach them as `bench.run` and so on.

Each one builds an `Experiment` or opens stored results, hands the work to `runner` or `analysis`,
and returns values. `changes` tells the user what was left out, and `keywords` words an error for a
program.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
