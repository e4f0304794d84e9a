"""Drive a scanner to the points that matter, until the estimated error meets a target.

The scanner here is simulated. To use a real one, replace ``measure``.

Usage: python examples/adaptive_scan.py [URL]
"""

import sys

import numpy as np
from numpy.typing import NDArray

from nearfield import Client

FREQUENCY, SCAN_HEIGHT, WANTED_HEIGHT, TARGET = 13.56e6, 0.02, 0.05, 0.01
REACHABLE = {"start": -0.2, "stop": 0.2, "count": 41}
MOST_POINTS = 400

Values = NDArray[np.float64]


def measure(x: Values, y: Values, z: float) -> Values:
    """H ``[3, point]`` of a 1 A loop of 60 mm radius, off centre, by Biot and Savart's law."""
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)[:, None]
    wire = np.stack([0.03 + 0.06 * np.cos(angle), 0.06 * np.sin(angle) - 0.02, 0 * angle])
    piece = np.stack([-np.sin(angle), np.cos(angle), 0 * angle]) * 0.06 * 2 * np.pi / angle.size
    offset = np.stack([x, y, np.full(x.size, z)])[:, None] - wire
    terms = np.cross(piece, offset, axis=0) / np.linalg.norm(offset, axis=0) ** 3
    return terms.sum(axis=1) / (4 * np.pi)


def main(url: str | None) -> None:
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-0.2, 0.2, 6)] * 2))
    field = measure(x, y, SCAN_HEIGHT)
    with Client(url) as client:
        while True:
            readings = {f"h{axis}": part + 0j for axis, part in zip("xyz", field, strict=True)}
            spec = {
                "frequency_hz": FREQUENCY,
                "scan": {"x_m": x, "y_m": y, "z_m": SCAN_HEIGHT, **readings},
                "heights_m": WANTED_HEIGHT,
                "grid": {"x_m": REACHABLE, "y_m": REACHABLE},
                "next_points": {"count": 30},
            }
            result = client.run("pws", spec)
            estimate = result.summary["planes"][0]["estimated_error"]
            print(f"{x.size} points: estimated error {estimate:.2%}")
            if estimate <= TARGET or x.size >= MOST_POINTS:
                break
            more_x, more_y = result["next_x_m"], result["next_y_m"]
            x, y = np.append(x, more_x), np.append(y, more_y)
            field = np.hstack([field, measure(more_x, more_y, SCAN_HEIGHT)])

    across, along = np.meshgrid(result["x_m"], result["y_m"])
    truth = measure(across.ravel(), along.ravel(), WANTED_HEIGHT)
    found = np.array([result[f"h{axis}"].ravel() for axis in "xyz"])
    print(f"True error: {np.linalg.norm(found - truth) / np.linalg.norm(truth):.2%}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
