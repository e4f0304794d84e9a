"""Reads the reference fields in ``data/nec`` without the product's own reader."""

from functools import cache
from pathlib import Path

import numpy as np

NEC_DIR = Path(__file__).parent / "data" / "nec"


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
