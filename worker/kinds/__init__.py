"""The registry of job kinds. A new kind is one folder with a ``KIND``, and one line here."""

from importlib import import_module

from worker.contract.kind import AnyKind

__all__ = ["KINDS"]

_MODULES = [
    "loop_field",
    "pws",
    "ring_array",
    "etc_synthesis",
    "rfid_coverage",
    "rfid_design",
]

KINDS: dict[str, AnyKind] = {
    kind.name: kind for kind in (import_module(f"{__name__}.{name}").KIND for name in _MODULES)
}
