"""Jomaa et al., "Plane Wave Spectrum Method Applied on Radiated Magnetic Field from RFID Reader
Antenna": figures 5 to 7, and the errors that they hide.

Usage: python examples/jomaa_plane_wave_spectrum.py [FOLDER [SIMULATION]]

The paper starts from HFSS's field. NEC-2's stands in for it, unless you name a file with the same
planes.
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import nearfield
from nearfield import Result

SIMULATION = Path(__file__).parents[1] / "tests" / "data" / "nec" / "square-loop.out"
AXIS = np.linspace(-0.2, 0.2, 41)
LOOP = {
    "frequency_hz": 13.56e6,
    "loop": {"shape": "rectangle", "length_m": 0.14, "width_m": 0.14, "wire_radius_m": 0.00125},
    "drive": {"voltage_v": 1},
    "grid": {"x_m": AXIS, "y_m": AXIS, "z_m": [0.01, 0.05, 0.1]},
}
METHODS: dict[str, dict[str, Any]] = {
    "the paper's FFT": {"padding": 1},
    "default FFT": {},
    "equivalent sources": {"method": "equivalent-sources"},
}


def draw(theory: Result, plane: int, result: Result, components: str, path: Path) -> None:
    """A row for each component, on one scale of colours."""
    size = (11, 0.6 + 3 * len(components))
    figure, rows = plt.subplots(
        len(components), 3, figsize=size, squeeze=False, layout="compressed"
    )
    figure.suptitle(f"z = {100 * theory['z_m'][plane]:g} cm, 13.56 MHz")
    for row, axis in zip(rows, components, strict=True):
        fields = {
            "Theoretical": (theory, "", abs(theory[f"h{axis}"][plane])),
            "Simulated": (result, "reference_", abs(result[f"reference_h{axis}"])),
            "Calculated by PWS": (result, "reference_", abs(result[f"compared_h{axis}"])),
        }
        top = max(field.max() for *_, field in fields.values())
        for axes, (label, (source, prefix, field)) in zip(row, fields.items(), strict=True):
            x, y = (100 * source[f"{prefix}{name}_m"] for name in "xy")
            colours = axes.pcolormesh(x, y, field, vmin=0, vmax=top)
            axes.set(title=f"{label}, $|H_{axis}|$", xlabel="x (cm)", ylabel="y (cm)", aspect=1)
        figure.colorbar(colours, ax=row, label="A/m")
    figure.savefig(path)


def main(folder: Path, simulation: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    theory = nearfield.run("loop-field", LOOP)
    print(f"The 140 mm loop has {1e9 * theory.summary['inductance_h']:.1f} nH.")
    print("Error in Hz, from the simulated Hx and Hy at 1 cm, against the simulated Hz:")
    scan = {"file": simulation, "z_m": 0.01, "components": ["x", "y"]}
    spec = {"scan": scan, "heights_m": theory["z_m"]}
    results = {name: nearfield.run("pws", spec | more) for name, more in METHODS.items()}
    for plane, z in enumerate(theory["z_m"]):
        against = {"reference": {"file": simulation, "z_m": z}}
        compared = nearfield.run("pws", spec | METHODS["the paper's FFT"] | against)
        true = compared["reference_hz"]
        for name, result in results.items():
            error = np.linalg.norm(result["hz"][plane] - true) / np.linalg.norm(true)
            print(f"  {100 * z:3.0f} cm  {name:20}{error:8.2%}")
        draw(theory, plane, compared, "xyz" if plane else "z", folder / f"figure-{plane + 5}.png")


if __name__ == "__main__":
    main(
        Path(sys.argv[1] if len(sys.argv) > 1 else "out/jomaa"),
        Path(sys.argv[2]) if len(sys.argv) > 2 else SIMULATION,
    )
