"""The Python client of the nearfield service. It needs only NumPy and httpx.

>>> result = Client("http://127.0.0.1:8000").run("ring-array", spec)  # doctest: +SKIP
>>> result.summary["peak_z_m"], result["axial_e"]  # doctest: +SKIP
"""

from nearfield.client import Client
from nearfield.errors import JobError, NearfieldError, RequestError
from nearfield.result import Result

__all__ = ["Client", "JobError", "NearfieldError", "RequestError", "Result"]
