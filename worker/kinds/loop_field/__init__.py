"""``loop-field``: the magnetic field and impedance of a loop or coil."""

from worker.contract.headline import Headline
from worker.contract.kind import Kind
from worker.kinds.fields.dosimetry import DOSIMETRY_HEADLINE
from worker.kinds.loop_field.assumptions import assumptions
from worker.kinds.loop_field.cost import cost
from worker.kinds.loop_field.figures import figures
from worker.kinds.loop_field.run import run
from worker.kinds.loop_field.sketch import sketch
from worker.kinds.loop_field.spec import LoopFieldSpec, LoopFieldSummary

_SPAN = {"start": -0.2, "stop": 0.2, "count": 41}
_EXAMPLE = {
    "frequency_hz": 13.56e6,
    "loop": {"shape": "rectangle", "length_m": 0.14, "width_m": 0.14, "wire_radius_m": 0.00125},
    "drive": {"voltage_v": 1},
    "grid": {"x_m": _SPAN, "y_m": _SPAN, "z_m": [0.01, 0.05, 0.1]},
}

KIND = Kind(
    name="loop-field",
    title="Field of a loop antenna",
    purpose=(
        "Gives the magnetic field, inductance and tuning of a loop or coil, such as an NFC "
        "reader's, and how far from it a card operates."
    ),
    headline=[
        *DOSIMETRY_HEADLINE,
        Headline("/inductance_h", "Inductance"),
        Headline("/quality_factor", "Quality factor"),
        Headline("/tuning_capacitance_f", "Tuning capacitance"),
        Headline("/self_resonance_hz", "Self-resonance in air"),
        Headline("/planes/*/peak_a_per_m", "Strongest H on the grid at z =", at="/planes/*/z_m"),
    ],
    spec=LoopFieldSpec,
    summary=LoopFieldSummary,
    example=_EXAMPLE,
    cost=cost,
    run=run,
    figures=figures,
    geometry=sketch,
    assumptions=assumptions,
    warm_up=[_EXAMPLE, {**_EXAMPLE, "current": "solved", "metal_z_m": -0.01, "card": "iso-14443"}],
)
