"""The kinds that compute one case. A new kind is one folder with a ``KIND``, and one line here."""

from importlib import import_module

from worker.contract.kind import AnyKind

_MODULES = [
    "loop_field",
    "pws",
    "ring_array",
    "etc_synthesis",
    "rfid_coverage",
    "rfid_design",
]

SINGLE_KINDS: dict[str, AnyKind] = {
    kind.name: kind for kind in (import_module(f"{__package__}.{name}").KIND for name in _MODULES)
}
