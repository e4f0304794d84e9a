"""The client. It lives in ``nearfield``, a name that no user's file is likely to shadow."""

from nearfield import Client, JobError, NearfieldError, RequestError, Result

__all__ = ["Client", "JobError", "NearfieldError", "RequestError", "Result"]
