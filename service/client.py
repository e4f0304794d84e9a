"""The client, under the service's name too. It lives in ``nearfield``, which no user's file shadows."""

from nearfield import Client, JobError, NearfieldError, RequestError, Result

__all__ = ["Client", "JobError", "NearfieldError", "RequestError", "Result"]
