"""Kinds by name, each imported when it is first asked for."""

from collections import UserDict
from functools import cache
from importlib import import_module
from typing import Any

from worker.contract.kind import AnyKind
from worker.loading import without_collection


class Kinds(UserDict[str, Any]):
    """Holds kinds, or the names of modules that have a ``KIND``, and gives kinds.

    A command that runs one job then waits for no other kind's numerics and models.
    """

    def __getitem__(self, name: str) -> AnyKind:
        entry = self.data[name]
        return _kind_in(entry) if isinstance(entry, str) else entry

    def load(self) -> None:
        """Import every kind now."""
        for name in self:
            self[name]


@cache
def _kind_in(module: str) -> AnyKind:
    with without_collection():
        return import_module(module).KIND
