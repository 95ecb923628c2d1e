"""A benchmark for detecting depression from EEG.

This file lists the whole public API. Each name is imported at first use, so that `import bench`
and `bench --help` stay quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
