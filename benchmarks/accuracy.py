"""Both methods on full-wave and measured scans: ``python -m benchmarks.accuracy``."""

from dataclasses import dataclass, replace
from pathlib import Path

import typer

from nfcore import pws
from nfcore.planes import FieldName, GridScan
from nfcore.scans import ScanOptions, read_scan

NEC = Path(__file__).parents[1] / "tests" / "data" / "nec"


@dataclass(frozen=True)
class Case:
    """A scan's tangential components, and the plane that they should give."""

    name: str
    scan: GridScan
    reference: GridScan


@dataclass(frozen=True)
class Figures:
    error: float
    estimate: float
    central: float
    central_phase_removed: float

    @property
    def estimate_holds(self) -> bool:
        return 1 / 3 <= self.estimate / self.error <= 3


def _plane(path: Path, field: FieldName, z: float | None, options: ScanOptions) -> GridScan:
    return read_scan(path.read_bytes(), options).plane(field=field, z=z).as_grid()


def _cases(name: str, planes: list[GridScan]) -> list[Case]:
    """From the first plane to each, itself included where that tests the normal component."""
    first = planes[0]
    scan = replace(first, components={k: v for k, v in first.components.items() if k != "z"})
    wanted = planes if "z" in first.components else planes[1:]
    return [Case(f"{name}, {1e3 * first.z:.4g} to {1e3 * p.z:.4g} mm", scan, p) for p in wanted]


def nec_cases() -> list[Case]:
    sets: list[tuple[str, FieldName, list[float]]] = [
        ("square-loop", "H", [0.01, 0.05, 0.1]),
        ("turned-loop", "H", [0.01, 0.05, 0.1]),
        ("loop_915MHz", "H", [0.02, 0.04, 0.06]),
        ("steered-dipoles", "E", [0.2, 0.4]),
    ]
    return [
        case
        for name, field, heights in sets
        for case in _cases(
            name, [_plane(NEC / f"{name}.out", field, z, ScanOptions()) for z in heights]
        )
    ]


def public_cases(folder: Path) -> list[Case]:
    def files(pattern: str, names: list[str], field: FieldName, hertz: float) -> list[GridScan]:
        return [
            _plane(folder / pattern.format(name), field, None, ScanOptions(frequency_hz=hertz))
            for name in names
        ]

    matlab, dump = ScanOptions(frequency_hz=1e10, length_unit="mm"), ScanOptions(field="H")
    horn = files("scanner_robot_vna/X-band_Plane_{}.txt", ["00", "05", "19"], "E", 10.3e9)
    sets = {
        "microstrip": files("near_15col/microstrip_3GHz_z{}mm.near", ["5", "10"], "H", 3e9),
        "patch array": files("near_15col/patch_2GHz_z{}mm.near", ["6.6", "26.6"], "H", 2e9),
        "CST": [_plane(folder / "matlab/DataCST.mat", "E", z, matlab) for z in (0.02, 0.06)],
        "openEMS": [
            _plane(folder / "openems_h5/Hf_z15_to_z35.h5", "H", z, dump) for z in (0.015, 0.035)
        ],
        "HFSS": files("hfss_fld/nf_E{}.fld", ["", "_30mm"], "E", 2.5e9),
        # The planes fit a spacing of 15 mm, not the 15.8 mm that their files give.
        "measured horn": [
            replace(p, z=0.05 + 0.015 * n) for p, n in zip(horn, (0, 5, 19), strict=True)
        ],
    }
    return [case for name, planes in sets.items() for case in _cases(name, planes)]


def evaluate(model: pws.Reconstruction, case: Case) -> Figures:
    plane, found = case.reference, pws.compare(model, case.reference)
    estimate = model.estimated_error(
        plane.z, plane.x, plane.y, model.field(plane.z, plane.x, plane.y)
    )
    return Figures(found.error, estimate, found.central_error, found.central_error_phase_removed)


def main(scans: Path | None = None) -> None:
    """Print errors in per cent. --scans is the folder of the public sets."""
    print("| Set | FFT | estimate | central | Sources | estimate | central |\n" + "|---" * 7 + "|")
    held = []
    for case in nec_cases() + (public_cases(scans) if scans else []):
        both = [
            evaluate(method(case.scan), case)
            for method in (pws.FftReconstruction, pws.SheetReconstruction)
        ]
        cells = [f"{round(100 * v, 3):.2g}" for f in both for v in (f.error, f.estimate, f.central)]
        print("| " + " | ".join([case.name, *cells]) + " |")
        held.append([figures.estimate_holds for figures in both])
    fft, sheet = map(sum, zip(*held, strict=True))
    print(f"Estimates within a factor of three, of {len(held)}: FFT {fft}, sources {sheet}")


if __name__ == "__main__":
    typer.run(main)
