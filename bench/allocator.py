"""Having glibc keep freed memory for the next array.

It gives large blocks back at once, and mapping them anew can take half of the time.
"""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

# The options of `mallopt`, which glibc calls M_TRIM_THRESHOLD and so on.
_TRIM_THRESHOLD = -1
_MMAP_THRESHOLD = -3
_MMAP_MAX = -4
_MB = 2**20
_libc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
# The options to go back to. They belong to the whole process, and glibc cannot report them.
# At first they are what glibc settles on once it has met large blocks.
_usual_options = {_MMAP_MAX: 65_536, _MMAP_THRESHOLD: 32 * _MB, _TRIM_THRESHOLD: 64 * _MB}


def reuse_memory() -> None:
    """Keep up to 512 MB from now on. This is only for a process that bench started."""
    _usual_options.update({_MMAP_MAX: 0, _TRIM_THRESHOLD: 512 * _MB})
    _set_options(_usual_options)


@contextmanager
def reusing_memory() -> Iterator[None]:
    """Keep all freed memory until the end of the block."""
    _set_options({_MMAP_MAX: 0, _TRIM_THRESHOLD: -1})
    try:
        yield
    finally:
        _set_options(_usual_options)
        release_memory()


def release_memory() -> None:
    """Give what was kept back to the system."""
    if _libc:
        _libc.malloc_trim(0)


def _set_options(options: dict[int, int]) -> None:
    if _libc:
        for option, value in options.items():
            _libc.mallopt(option, value)
