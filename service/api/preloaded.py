"""What the sandbox's fork server imports once, so that no chore has to."""

from importlib import import_module

from worker.kinds import KINDS
from worker.loading import loading

_MODULES = (
    "service.api.chores",
    "service.api.drawing",
    "service.output.pictures",
    "service.output.report",
    "h5py",
    "openpyxl",
    "scipy.io",
)

# In a forked process, a collection would also copy every page that it shares.
with loading():
    KINDS.load()
    for _name in _MODULES:
        import_module(_name)
