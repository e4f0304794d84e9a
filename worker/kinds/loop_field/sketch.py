"""The geometry of ``loop-field``."""

from dataclasses import replace

import numpy as np

from nfcore import loops
from nfcore.arrays import Floats
from nfcore.loops.outlines import inset, simplified
from nfcore.loops.winding import mesh
from worker.contract.datasets import Inputs
from worker.contract.figures import Figure, Rule
from worker.contract.sketches import Arrow, Shape, grid_shape, joined, points, some_of, view
from worker.kinds.loop_field.spec import LoopFieldSpec

_MOST_VERTICES, _MOST_TURNS = 4000, 40


def sketch(spec: LoopFieldSpec, inputs: Inputs) -> Figure:
    loop = spec.loop.model
    turns = _turns(loop)
    feed, onwards = mesh(replace(loop, turns=1), np.array([0.0, 1.0]), 1).chain.segments[0]
    wound = f"{loop.turns} turns" if loop.turns > 1 else "1 turn"
    grid = grid_shape("Grid", *spec.grid.axes())
    shapes = [grid, Shape(f"Loop, {wound}", joined(turns)), Shape("Feed", feed[:, None], "points")]
    current, normal = Arrow("i", feed, onwards - feed), Arrow("n", loop.center, loop.normal)
    metal = [] if spec.metal_z_m is None else [Rule("Metal", "y", spec.metal_z_m)]
    # A tilted loop is seen so that its tilt shows, and an upright one so that its face does.
    nx, ny, nz = np.abs(loop.normal)
    side = "yz" if (ny > nx if nz else nx > ny) else "xz"
    panels = [
        view("From above", "xy", shapes, [current, normal]),
        view("From the side", side, shapes, [normal], metal),
    ]
    whole = max(np.ptp(panel.x_limits or 0) for panel in panels)
    if np.ptp(loop.outline, axis=0).max() < whole * (0.5 if loop.winding == "spiral" else 0.15):
        face, no_grid = ("yz", "xz", "xy")[np.argmax([nx, ny, nz])], Shape("", points([], [], []))
        panels.append(view("The loop alone", face, [no_grid, *shapes[1:]], [current]))
    conditions = ["Centre lines of the conductor", "i is positive current, n the normal"]
    if len(turns) < len(loop.offsets):
        conditions.append(f"{len(turns)} of the turns are drawn")
    return Figure("The loop and the grid", panels, columns=len(panels), conditions=conditions)


def _turns(loop: loops.Loop) -> list[Floats]:
    outline = simplified(loop.outline, 1e-3)
    most = min(max(_MOST_VERTICES // len(outline), 2), _MOST_TURNS)
    turns = []
    for inwards, up in some_of(np.array([loop.offsets.real, loop.offsets.imag]), most).T:
        ring = simplified(inset(loop.outline, inwards), 1e-3) if inwards else outline
        x, y = np.vstack([ring, ring[:1]]).T
        turns.append(loop.place(points(x, y, up).T).T)
    return turns
