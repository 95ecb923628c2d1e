"""Where tasks run, and what they leave on disk. It knows nothing about EEG.

An `Executor` takes a stream of tasks and yields their values: from this process, from `local`
workers, or from a Dask `cluster`. `apart` gives one task a process of its own. Each task runs
through `worker`, on one thread. The `Cache` keeps values between runs, and `Scratch` holds files
that live only as long as one run.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
