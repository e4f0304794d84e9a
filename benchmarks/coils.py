"""Whole ``loop-field`` jobs beside nec2c, beside the first release, and with a card."""

import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Comparison, Measurement, Row, measure, require
from benchmarks.released import FIRST_RELEASE, ROOT, first_release, in_turns
from nfcore import loops
from nfcore.arrays import Complexes, Floats
from nfcore.loops.thin_wire import ThinWire
from worker.kinds import KINDS

KIND = KINDS["loop-field"]
_JOB = """
from worker.kinds import KINDS
def work():
    return KINDS["loop-field"].compute({spec!r}).meta["summary"]["planes"][0]["peak_a_per_m"]
"""


def nec_deck(segments: Floats, radius: float, frequency: float, cards: Sequence[str]) -> str:
    """A deck with a wire for each segment, the source on the first, and further cards."""
    wires = [
        f"GW {tag} 1 {' '.join(f'{value:.7f}' for value in ends.ravel())} {radius:g}"
        for tag, ends in enumerate(segments, 1)
    ]
    source = [f"FR 0 1 0 0 {frequency / 1e6:g} 0", "EX 0 1 1 0 1 0"]
    return "\n".join(["CE", *wires, "GE 0", *source, *cards, "EN", ""])


def _field_per_ampere(report: str) -> Complexes:
    feed = report.partition("ANTENNA INPUT PARAMETERS")[2].splitlines()[3].split()
    rows = [line.split() for line in report.partition("NEAR MAGNETIC FIELDS")[2].splitlines()]
    table = np.array([row for row in rows if len(row) == 9 and row[0][-1].isdigit()], float)
    field = table[:, 3::2] * np.exp(1j * np.radians(table[:, 4::2]))
    return np.asarray(field.T / complex(float(feed[4]), float(feed[5])))


def solved_beside_nec() -> Comparison:
    """A helix of three turns, on 100 × 100 × 25 points."""
    span = {"start": -0.198, "stop": 0.198, "count": 100}
    spec = {
        **KIND.example,
        "loop": KIND.example["loop"] | {"wire_radius_m": 5e-4, "turns": 3, "turn_pitch_m": 0.003},
        "current": "solved",
        "drive": {"current_a": 1},
        "grid": {"x_m": span, "y_m": span, "z_m": {"start": 0.02, "stop": 0.116, "count": 25}},
    }
    loop: loops.Loop = KIND.spec.model_validate(spec).model
    segments = ThinWire(loop, 13.56e6).mesh.chain.segments
    field = "NH 0 100 100 25 -0.198 -0.198 0.02 0.004 0.004 0.004"
    ours = measure(lambda: KIND.compute(spec).arrays, repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(nec_deck(segments, loop.wire_radius, 13.56e6, [field]))
        command = ["nec2c", "-i", "in", "-o", "out"]
        peer = measure(lambda: subprocess.run(command, cwd=folder, check=True), repeats=0)
        reference = _field_per_ampere(Path(folder, "out").read_text())
    h = np.array([ours.value[f"h{axis}"].ravel() for axis in "xyz"])
    error = np.linalg.norm(h - reference) / np.linalg.norm(reference)
    require(bool(error < 0.03), f"relative difference {error:.1%}")
    return Comparison(ours, peer, f"{error:.1%}, {len(segments)} segments")


def _program(spec: dict[str, Any]) -> str:
    return _JOB.format(spec=spec)


def _plain(count: int) -> dict[str, Any]:
    span = {"start": -0.2, "stop": 0.2, "count": count}
    grid = KIND.example["grid"] | {"x_m": span, "y_m": span}
    return {**KIND.example, "drive": {"current_a": 0.5}, "grid": grid}


def _same_field(ours: Measurement[float], peer: Measurement[float]) -> Comparison:
    difference = abs(ours.value / peer.value - 1)
    require(difference < 1e-9, f"the peaks differ by {difference:.1e}")
    return Comparison(ours, peer, "the same peak")


def plain_beside_the_first_release(count: int) -> Comparison:
    program = _program(_plain(count))
    with first_release() as released:
        return _same_field(*in_turns((ROOT, program), (released, program), rounds=60, burst=5))


def with_and_without_a_card() -> Comparison:
    programs = [(ROOT, _program(_plain(101) | more)) for more in ({"card": "iso-14443"}, {})]
    return _same_field(*in_turns(*programs, rounds=30, burst=5))


ROWS = [
    Row("solved-current", "Solved helix, 3 turns", "nec2c", 10, solved_beside_nec),
    *(
        Row(
            f"plain-loop-{count}",
            f"Plain loop, {count} × {count} × 3",
            f"release {FIRST_RELEASE}",
            1 / 1.2,
            partial(plain_beside_the_first_release, count),
        )
        for count in (41, 319)
    ),
    Row("card", "Loop with a card", "the same without", 1 / 4, with_and_without_a_card),
]
