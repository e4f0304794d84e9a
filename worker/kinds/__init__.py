"""The registry of job kinds: those of ``single.py``, and sweeps of them."""

from worker.contract.registry import Kinds
from worker.kinds.single import SINGLE_KINDS

__all__ = ["KINDS"]

KINDS: Kinds = SINGLE_KINDS | {"sweep": "worker.kinds.sweep"}
