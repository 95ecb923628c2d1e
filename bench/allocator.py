"""Having glibc keep freed memory for the next array.

It gives large blocks back at once, and mapping them anew can take half of the time.
"""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

# The options of `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -1, -3, -4
_libc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
# What glibc settles on once it has met large blocks.
_usual = {_MMAP_MAX: 65_536, _MMAP_THRESHOLD: 32 << 20, _TRIM_THRESHOLD: 64 << 20}


def reuse_memory() -> None:
    """Keep up to 512 MB from now on. This is only for a process that bench started."""
    _usual.update({_MMAP_MAX: 0, _TRIM_THRESHOLD: 512 << 20})
    _set(_usual)


@contextmanager
def reusing_memory() -> Iterator[None]:
    """Keep all freed memory until the end of the block."""
    _set({_MMAP_MAX: 0, _TRIM_THRESHOLD: -1})
    try:
        yield
    finally:
        _set(_usual)
        release_memory()


def release_memory() -> None:
    """Give what was kept back to the system."""
    if _libc:
        _libc.malloc_trim(0)


def _set(options: dict[int, int]) -> None:
    if _libc:
        for option, value in options.items():
            _libc.mallopt(option, value)
