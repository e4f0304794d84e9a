"""Running nearfield's jobs from Python, on a server or in this process.

>>> result = Client("http://127.0.0.1:8000").run("ring-array", spec)  # doctest: +SKIP
>>> result = run("ring-array", spec)  # doctest: +SKIP
>>> result.summary["peak_z_m"], result["axial_e"]  # doctest: +SKIP

The client needs only NumPy and httpx.
"""

from nearfield.client import Client
from nearfield.errors import JobError, NearfieldError, RequestError
from nearfield.local import run
from nearfield.result import Picture, Result

__all__ = ["Client", "JobError", "NearfieldError", "Picture", "RequestError", "Result", "run"]
