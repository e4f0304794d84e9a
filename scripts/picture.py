"""Draw the README's picture from three results."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from service.output.pictures import render
from worker.contract.datasets import MemoryInputs
from worker.contract.figures import Chart, Figure, Map
from worker.kinds import KINDS
from worker.uploads.scans import UploadOptions, parse_upload

ROOT = Path(__file__).parents[1]


def panel(
    kind: str, figure: str, title: str, inputs: MemoryInputs | None = None, **changes: Any
) -> Chart | Map:
    result = KINDS[kind].compute({**KINDS[kind].example, **changes}, inputs)
    return replace(KINDS[kind].figures_of(result)[figure]().panels[0], title=title)


def main() -> None:
    scan = parse_upload(
        [("", (ROOT / "tests/data/nec/turned-loop.out").read_bytes())], UploadOptions()
    )
    span = {"start": -0.15, "stop": 0.15, "count": 121}
    panels = [
        panel(
            "pws",
            "exposure-0",
            "A loop's H at 2 cm, from a scan at 1 cm",
            MemoryInputs({"0" * 32: scan}),
            scan={"scan_id": "0" * 32, "z_m": 0.01},
            heights_m=[0.02],
            method="equivalent-sources",
            grid={"x_m": span, "y_m": span},
            exposure={"standard": "icnirp-1998"},
        ),
        panel("ring-array", "focal-plane", "The focal plane of two rings"),
        panel("etc-synthesis", "footprint", "A toll lane lit by 8 × 6 elements"),
    ]
    (ROOT / "docs/results.png").write_bytes(render(Figure("", panels, columns=3)))


if __name__ == "__main__":
    main()
