"""Inserra and Wen, "Array Pattern Synthesis for ETC Applications": figures 5 to 8.

Usage: python examples/inserra_toll_road.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

from service.pictures import render
from worker.datasets import Dataset
from worker.kinds import KINDS

# Tilt, coverage centre, size and steering, and the paper's figure that each belongs to.
CASES = [
    (60, 3.25, (16, 12), 0.0, "figure-6-16x12"),
    (60, 3.25, (24, 20), 0.0, "figure-6-24x20"),
    (45, 5.5, (24, 16), 0.0, "figure-7-45deg"),
    (45, 5.5, (24, 16), -0.5, "figure-7-45deg-steered"),
    (30, 9.5, (32, 20), -0.2, "figure-7-30deg"),
]


def draw(result: Dataset, name: str, path: Path) -> None:
    path.write_bytes(render(KINDS[result.meta["kind"]].figures_of(result)[name]()))


def compute(kind: str, **changes: Any) -> Dataset:
    return KINDS[kind].compute({**KINDS[kind].example, **changes})


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print("The published program (the paper: -35.1 dB for 16 x 12)")
    for tilt, centre, (nx, ny), steering, file in CASES:
        result = compute(
            "etc-synthesis",
            method="published",
            steering_deg=steering,
            mount={"height_m": 5.5, "tilt_deg": tilt},
            array={"nx": nx, "ny": ny, "dx_wl": 0.6, "dy_wl": 0.6},
            coverage={"shape": "circle", "center_m": [0, centre], "diameter_m": 3.5},
            guard={"shape": "circle", "center_m": [0, centre], "diameter_m": 6.5},
        )
        found = result.meta["summary"]
        print(
            f"  {nx} x {ny}, tilt {tilt}, steering {steering:4}: {found['grid_sidelobe_db']:.2f} "
            "dB "
            f"on the grid, {found['sidelobe_db']:.2f} dB between its points"
        )
        draw(result, "cuts", folder / f"{file}.png")
        if nx == 16:
            draw(result, "footprint", folder / "figure-5.png")
    print(
        "The guaranteed program, 8 x 6: "
        f"{compute('etc-synthesis').meta['summary']['sidelobe_db']:.2f} dB"
    )

    print("The 4 x 4 RFID array (the paper: 8 m long on a 6 m road)")
    for model in ("published", "free-space"):
        result = compute("rfid-coverage", range_model=model)
        for zone in result.meta["summary"]["zones"]:
            print(
                f"  {model}, tag at {zone['tag_height_m']} m: {zone['length_m']:.2f} x "
                f"{zone['width_m']:.2f} m"
            )
        draw(result, "zone-1", folder / f"figure-8a-{model}.png")
        draw(result, "profile", folder / f"figures-8b-and-2-{model}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/inserra"))
