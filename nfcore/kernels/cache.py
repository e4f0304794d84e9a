"""Numba's cache of machine code, for disks that are read-only or full.

Numba refuses to define a cached function unless it can write somewhere, and lets a failed write
fail the call. Here a cache that cannot be written is still read, and is otherwise done without.
"""

from contextlib import suppress
from typing import Any

from numba.core import caching
from numba.core.runtime import rtsys


class _Unwritable:
    def ensure_cache_path(self) -> None:
        """Take the folder as it is."""


class _GivenFolder(_Unwritable, caching.UserProvidedCacheLocator):  # type: ignore[misc]
    pass


class _BesideTheSource(_Unwritable, caching.InTreeCacheLocator):  # type: ignore[misc]
    pass


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*caching.CacheImpl._locator_classes, _GivenFolder, _BesideTheSource)


class OptionalCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Machine code needs Numba's runtime, but not the compiler that Numba would import."""
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
