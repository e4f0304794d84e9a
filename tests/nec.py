"""Reads the reference fields in ``data/nec`` without the product's own reader."""

from functools import cache
from pathlib import Path

import numpy as np

from nfcore import loops
from nfcore.planes import GridScan

NEC_DIR = Path(__file__).parent / "data" / "nec"
TURNED_LOOP = loops.Loop(
    loops.rectangle(0.166, 0.094), 0.001, center=(0.013, -0.021, 0), rotation=np.radians(23)
)


@cache
def near_field(name, field):
    """Points (n, 3) and complex components (n, 3) of every E or H table in a report."""
    title = {"E": "NEAR ELECTRIC FIELDS", "H": "NEAR MAGNETIC FIELDS"}[field]
    rows, inside = [], False
    for line in (NEC_DIR / f"{name}.out").read_text().splitlines():
        words = line.split()
        if "NEAR " in line or "RADIATION PATTERNS" in line:
            inside = title in line
        elif inside and len(words) == 9 and words[0][-1].isdigit():
            rows.append([float(word) for word in words])
    table = np.array(rows)
    return table[:, :3], table[:, 3::2] * np.exp(1j * np.radians(table[:, 4::2]))


def plane(name, field, z):
    """x, y and the components [3, y, x] on one plane."""
    points, values = near_field(name, field)
    on_plane = np.isclose(points[:, 2], z)
    x, y = np.unique(points[on_plane, 0]), np.unique(points[on_plane, 1])
    return x, y, values[on_plane].T.reshape(3, y.size, x.size)


def relative_error(values, reference):
    return np.linalg.norm(np.ravel(values - reference)) / np.linalg.norm(np.ravel(reference))


def scan(name, z, components="xy", field="H"):
    x, y, values = plane(name, field, z)
    frequency = {"loop_915MHz": 915e6, "steered-dipoles": 2.45e9}.get(name, 13.56e6)
    return GridScan(field, frequency, x, y, z, {c: values["xyz".index(c)] for c in components})
