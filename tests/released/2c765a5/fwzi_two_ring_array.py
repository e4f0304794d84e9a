"""Fwzi and Sayidmarie, "A Circular Array with Improved Focusing Properties": figures 3 to 14.

Usage: python examples/fwzi_two_ring_array.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

from service.pictures import render
from worker.kinds import KINDS

RINGS = KINDS["ring-array"]
RUNS: dict[str, tuple[dict[str, Any], dict[str, str]]] = {
    "paper": (
        {"sweep_focal_distances_wl": {"start": 3, "stop": 12, "count": 37}},
        {
            "axial": "figures-3-to-6",
            "xz-plane": "figure-7",
            "focal-plane": "figure-8",
            "sweep": "figures-10-and-11",
        },
    ),
    "F = 3": ({"focal_distance_wl": 3}, {"axial": "figure-9-at-3"}),
    "F = 10": ({"focal_distance_wl": 10}, {"axial": "figure-9-at-10"}),
    "dipoles": (
        {"element": {"type": "short-dipole"}},
        {"axial": "figure-13", "focal-plane": "figure-14"},
    ),
    "peak at 5": ({"focus": "peak"}, {}),
}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print(
        f"{'wavelengths':12}"
        + "".join(f"{name:>9}" for name in ("b", "peak", "null", "null", "-3 dB", "-6 dB"))
    )
    for label, (changes, figures) in RUNS.items():
        result = RINGS.compute({**RINGS.example, **changes})
        found = result.meta["summary"]
        lengths = [found["radii_m"][1], found["peak_z_m"], *found["nulls_z_m"]]
        lengths += [found["depth_of_field_m"], found["depth_of_field_6db_m"]]
        print(
            f"{label:12}" + "".join(f"{length / found['wavelength_m']:9.4f}" for length in lengths)
        )
        for name, file in figures.items():
            (folder / f"{file}.png").write_bytes(render(RINGS.figures_of(result)[name]()))
    print("The paper has b = 3.49, the peak at 4.45, nulls at 2.8 and 10.9, and a depth of 3.8.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/fwzi"))
