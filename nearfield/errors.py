"""What the client raises. Each carries the server's own message."""

from typing import Any


class NearfieldError(Exception):
    """Any failure of a call. ``code`` is stable, for programs to act on."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code


class RequestError(NearfieldError):
    """The server refused a request. ``errors`` lists the faulty fields, by pointer and detail."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        super().__init__(problem["detail"], problem["code"])
        self.status = status
        self.errors: list[dict[str, str]] = problem.get("errors", [])


class JobError(NearfieldError):
    """A job failed or was cancelled."""

    def __init__(self, job: dict[str, Any]) -> None:
        error = job["error"] or {"code": "cancelled", "message": f"Job {job['id']} was cancelled."}
        super().__init__(error["message"], error["code"])
        self.job = job
