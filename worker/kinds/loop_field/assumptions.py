"""What ``loop-field`` takes for granted."""

from collections.abc import Iterator

from worker.kinds.fields.dosimetry import dosimetry_assumptions
from worker.kinds.fields.figures import PHASORS
from worker.kinds.loop_field.spec import LoopFieldSpec, LoopFieldSummary


def assumptions(spec: LoopFieldSpec, summary: LoopFieldSummary | None) -> Iterator[str]:
    yield PHASORS
    if spec.metal_z_m is None:
        yield "The loop is alone in air: there is no metal, ferrite, board or insulation near it."
    else:
        yield (
            "The loop is in air, above an endless and perfectly conducting plane. The metal's "
            "loss and edges are left out, as are ferrite, a board and insulation."
        )
    if spec.current == "uniform":
        yield "The current is the same all along the winding, which is closed and has no leads."
    else:
        yield "The current along the winding is solved from the thin-wire equation."
    if spec.loop.turns > 1 and spec.loop.turn_pitch_m == 0:
        yield "The turns coincide, which gives the highest possible inductance."
    if spec.loop.trace is not None:
        yield "The trace has its own shape for the impedance, but its field is a round wire's."
    if spec.drive.power_w is not None:
        yield "The reader is tuned and matched, and its power goes to the loop and its damping."
    else:
        yield "An ideal source drives the feed directly, with no tuning or matching network."
    yield from dosimetry_assumptions(spec)
