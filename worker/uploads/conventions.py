"""The time convention of an upload, however it is spelled."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator


def _any_spelling(value: Any) -> Any:
    """Take exp(-jwt) and the like; an unescaped plus arrives in a URL as a blank."""
    found = re.fullmatch(r"(?:exp|e\^)?[({]?([-+ ]?)[ij](?:[wω]t)?[)}]?", str(value))
    return ("-j" if found[1] == "-" else "+j") if found else value


TimeConvention = Annotated[Literal["+j", "-j"], BeforeValidator(_any_spelling)]
