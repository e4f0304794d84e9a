"""Plotly's JavaScript, from the installed package."""

import gzip
import hashlib
import re
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Request, Response

router = APIRouter(include_in_schema=False)

# The bundle adds a style element for street maps, unless one with its id exists. The page's policy
# would refuse it with an error in the console.
_INLINE_STYLE = re.compile(rb'document\.getElementById\("[0-9a-f]{64}"\)')


@cache
def _bundle() -> tuple[bytes, str]:
    """Compressed, with its entity tag."""
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    packed = gzip.compress(_INLINE_STYLE.sub(b"true", script), 5, mtime=0)
    return packed, f'W/"{hashlib.sha256(packed).hexdigest()[:32]}"'


@router.get("/static/plotly.js")
def get_plotly(request: Request) -> Response:
    packed, tag = _bundle()
    headers = {"ETag": tag, "Cache-Control": "public, max-age=86400", "Vary": "Accept-Encoding"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(packed, 200, headers | {"Content-Encoding": "gzip"}, "text/javascript")
    return Response(gzip.decompress(packed), 200, headers, "text/javascript")
