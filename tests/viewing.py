"""Reading a figure's JSON as a client would, and files for the viewer to show."""

import base64
import io

import numpy as np

from tests.layouts import lines


def decoded(value):
    if isinstance(value, list):
        return [decoded(part) for part in value]
    if not isinstance(value, dict):
        return value
    if "bdata" in value:
        flat = np.frombuffer(base64.b64decode(value["bdata"]), "<" + value["dtype"])
        return flat.reshape(value["shape"])
    return {name: decoded(part) for name, part in value.items()}


def positions(panel):
    """The x and y ``[y, x]`` of the samples that a thinned map shows."""
    return [panel["samples"][axis]["values"][panel["samples"][axis]["index"]] for axis in "xy"]


def arrays_of(http, record):
    reply = http.get(record["links"]["result"], params={"format": "npz"})
    with np.load(io.BytesIO(reply.content)) as file:
        return dict(file)


def scan_table(planes, x, y):
    """A CSV of Hx and Hy ``[2, point]`` for each frequency and height."""
    header = "frequency_hz,x_m,y_m,z_m,Re(Hx) [A/m],Im(Hx) [A/m],Re(Hy) [A/m],Im(Hy) [A/m]\n"
    return header + lines(
        [hertz, *place, z, hx.real, hx.imag, hy.real, hy.imag]
        for (hertz, z), field in planes.items()
        for *place, hx, hy in zip(x, y, *field, strict=True)
    )
