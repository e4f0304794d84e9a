"""The registry of job kinds: those of ``single.py``, and sweeps of them."""

from worker.contract.kind import AnyKind
from worker.kinds import sweep
from worker.kinds.single import SINGLE_KINDS

__all__ = ["KINDS"]

KINDS: dict[str, AnyKind] = SINGLE_KINDS | {sweep.KIND.name: sweep.KIND}
