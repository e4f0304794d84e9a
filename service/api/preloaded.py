"""What the sandbox's fork server imports once, so that no chore has to."""

from importlib import import_module

from worker.kinds import KINDS

_MODULES = (
    "service.api.chores",
    "service.api.drawing",
    "service.output.pictures",
    "service.output.report",
    "h5py",
    "openpyxl",
    "scipy.io",
)

LOADED = [*map(import_module, _MODULES), *KINDS.values()]
