"""Keeps a worker from staying as large as the heaviest files that it has read."""

import ctypes
import gc
import platform

_M_ARENA_MAX = -8  # This is from glibc's malloc.h.
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_between_threads() -> None:
    """Each thread would have a heap of its own to fill. Call this before any thread starts."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def release_unused() -> None:
    gc.collect()  # A refusal's traceback holds all that was read, in a cycle.
    if _GLIBC:
        _GLIBC.malloc_trim(0)
