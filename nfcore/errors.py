"""What a computation says when it cannot answer, or answers with a reservation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A reservation about a result. The code is stable snake_case; the message is for people."""

    code: str
    message: str


class NearfieldError(Exception):
    """A failure whose message names the cause and what to change."""

    code = "error"

    def __init__(self, message: str, *, code: str | None = None) -> None:
        super().__init__(message)
        if code is not None:
            self.code = code


class InputError(NearfieldError, ValueError):
    """The input makes no sense, or does not say enough."""

    code = "invalid_input"


class InfeasibleError(NearfieldError):
    """No design meets the requirements."""

    code = "infeasible"


class NumericalError(NearfieldError):
    """A solver gave up. A solution may still exist."""

    code = "numerical_failure"
