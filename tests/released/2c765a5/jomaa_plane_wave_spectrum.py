"""Jomaa et al., "Plane Wave Spectrum Method Applied on Radiated Magnetic Field from RFID Reader
Antenna": figures 5 to 7, and the errors that they hide.

Usage: python examples/jomaa_plane_wave_spectrum.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from service.pictures import render
from worker.datasets import MemoryInputs
from worker.kinds import KINDS

METHODS: dict[str, dict[str, Any]] = {
    "the paper's FFT": {"padding": 1},
    "default FFT": {},
    "equivalent sources": {"method": "equivalent-sources"},
}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    loop, pws, loop_id = (
        KINDS["loop-field"].compute(KINDS["loop-field"].example),
        KINDS["pws"],
        "0" * 32,
    )
    print(f"The 140 mm loop has {1e9 * loop.meta['summary']['inductance_h']:.1f} nH.")
    print("Error in Hz, from Hx and Hy at 1 cm, against the loop's own field:")
    for number, z in ((5, 0.01), (6, 0.05), (7, 0.1)):
        for name, options in METHODS.items():
            spec = {
                "scan": {"job_id": loop_id, "z_m": 0.01, "components": ["x", "y"]},
                "reference": {"job_id": loop_id, "z_m": z},
                "heights_m": [z],
                **options,
            }
            result = pws.compute(spec, MemoryInputs(results={loop_id: loop}))
            ours, true = result.arrays["compared_hz"], result.arrays["reference_hz"]
            print(
                f"  {100 * z:3.0f} cm  "
                f"{name:20}{np.linalg.norm(ours - true) / np.linalg.norm(true):8.2%}"
            )
            if "padding" in options:
                (folder / f"figure-{number}.png").write_bytes(
                    render(pws.figures_of(result)["reference"]())
                )


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/jomaa"))
