"""The figures of ``etc-synthesis``."""

from functools import partial

import numpy as np

from nfcore import road
from nfcore.road.areas import outlines
from worker.contract.datasets import Arrays
from worker.contract.figures import Chart, Contour, Curve, Figure, Figures, Map, Rule
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary
from worker.kinds.fields.weights import weights_figure
from worker.kinds.road.figures import ACROSS, ALONG

_LEVEL = "Level (dB)"


def figures(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays) -> Figures:
    drawn = {
        "footprint": partial(_footprint, spec, summary, arrays, "detail_"),
        "cuts": partial(_cuts, spec, summary, arrays),
        "weights": partial(weights_figure, arrays),
        "road": partial(_footprint, spec, summary, arrays, ""),
    }
    return {
        **drawn,
        **({"hardware": partial(_hardware, summary, arrays)} if summary.hardware else {}),
    }


def _outline(label: str, area: road.Area) -> Curve:
    x, y = np.hstack([np.column_stack([line, [np.nan] * 2]) for line in outlines(area)])
    return Curve(label, x, y, "dashed")


def _title(summary: EtcSynthesisSummary) -> str:
    size = f"{summary.nx} × {summary.ny}" if summary.nx else summary.elements
    level = f"sidelobes at {summary.sidelobe_db:.1f} dB"
    level += " in the far field" if summary.propagation == "far-field" else ""
    level += " over the tolerances" if summary.check.sidelobe.departure else ""
    return f"{size} elements, {summary.method}: {level}"


def _floor(summary: EtcSynthesisSummary) -> float:
    return 10 * round(min(summary.sidelobe_db, -10) / 10 - 2)


def _footprint(
    spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays, prefix: str
) -> Figure:
    worst = summary.check.sidelobe
    panel = Map(
        f"On the plane Z = {spec.tag_height_m:g} m"
        + (", in the nominal condition" if worst.departure else ""),
        ACROSS,
        ALONG,
        _LEVEL,
        arrays[f"{prefix}x_m"],
        arrays[f"{prefix}y_m"],
        arrays[f"{prefix}pattern_db"],
        limits=(_floor(summary), 0),
        contours=[Contour(f"Edge, {spec.edge_level_db:g} dB", spec.edge_level_db)],
        overlays=[
            _outline("Coverage", spec.site.covered),
            _outline("Guard", spec.site.guard),
            Curve("Worst sidelobe", np.array([worst.x_m]), np.array([worst.y_m]), "points"),
        ],
    )
    return Figure(_title(summary), [panel])


def _cuts(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays) -> Figure:
    x, y, level = (arrays[f"detail_{name}"] for name in ("x_m", "y_m", "pattern_db"))
    column, row = (
        int(np.abs(axis - at).argmin())
        for axis, at in zip((x, y), summary.reference_m, strict=True)
    )

    def cut(title: str, label: str, axis: int, curve: Curve) -> Chart:
        rules = [
            Rule(name, "x", area.bounds[side])
            for name, area in (("Coverage", spec.site.covered), ("Guard", spec.site.guard))
            for side in (axis, axis + 2)
        ]
        rules += [
            Rule("Edge level", "y", spec.edge_level_db),
            Rule("Sidelobe level", "y", summary.sidelobe_db),
        ]
        return Chart(title, label, _LEVEL, [curve], rules, (_floor(summary), 3))

    panels = [
        cut(f"At Y = {y[row]:.2f} m", ACROSS, 0, Curve("", x, level[row])),
        cut(f"At X = {x[column]:.2f} m", ALONG, 1, Curve("", y, level[:, column])),
    ]
    return Figure(_title(summary), panels, columns=2)


def _hardware(summary: EtcSynthesisSummary, arrays: Arrays) -> Figure:
    def spread(title: str, name: str, nominal: float) -> Chart:
        levels = np.sort(arrays[name])
        curve = Curve("", levels, np.linspace(0, 100, levels.size))
        return Chart(
            title, _LEVEL, "Arrays below the level (%)", [curve], [Rule("Nominal", "x", nominal)]
        )

    panels = [
        spread("Worst sidelobe", "trial_sidelobe_db", summary.sidelobe_db),
        spread("Coverage floor", "trial_floor_db", summary.check.coverage_floor.level_db),
    ]
    return Figure("Arrays as built", panels, columns=2)
