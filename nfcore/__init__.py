"""The numerics of nearfield: arrays or bytes in, dataclasses out.

Lengths are in metres. Phasors are peak values with time dependence exp(+jωt).
Each subpackage lists its public names in ``__all__``.
"""

from nfcore.errors import InfeasibleError, InputError, NearfieldError, Notice, NumericalError
from nfcore.threads import set_thread_count, thread_count

__all__ = [
    "InfeasibleError",
    "InputError",
    "NearfieldError",
    "Notice",
    "NumericalError",
    "set_thread_count",
    "thread_count",
]
