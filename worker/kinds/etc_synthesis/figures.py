"""The figures of ``etc-synthesis``."""

from functools import partial

import numpy as np
import shapely

from nfcore import road
from nfcore.road.areas import outlines
from worker.contract.datasets import Arrays
from worker.contract.figures import (
    Chart,
    Contour,
    Curve,
    Figure,
    Figures,
    Map,
    Rule,
    frequency_text,
    stating,
)
from worker.kinds.etc_synthesis.spec import EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary
from worker.kinds.fields.weights import weights_figure
from worker.kinds.road.figures import ACROSS, ALONG, ON_THE_FACE

_LEVEL = "Level (dB)"


def figures(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays) -> Figures:
    drawn = {
        "footprint": partial(_footprint, spec, summary, arrays, "detail_"),
        "cuts": partial(_cuts, spec, summary, arrays),
        "weights": partial(weights_figure, arrays, *ON_THE_FACE),
        "road": partial(_footprint, spec, summary, arrays, ""),
    }
    if summary.hardware:
        drawn["hardware"] = partial(_hardware, summary, arrays)
    return stating(drawn, frequency_text(spec.frequency_hz))


def _outline(label: str, area: road.Area) -> Curve:
    x, y = np.hstack([np.column_stack([line, [np.nan] * 2]) for line in outlines(area)])
    return Curve(label, x, y, "dashed")


def _title(summary: EtcSynthesisSummary) -> str:
    size = f"{summary.nx} × {summary.ny}" if summary.nx else summary.elements
    level = f"sidelobes at {summary.sidelobe_db:.1f} dB"
    level += " in the far field" if summary.propagation == "far-field" else ""
    level += " over the tolerances" if summary.check.sidelobe.departure else ""
    return f"{size} elements, {summary.method}: {level}"


def _conditions(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary) -> list[str]:
    x, y = summary.reference_m
    nominal = ["Drawn in the nominal condition"] * (summary.check.sidelobe.departure is not None)
    return [f"Z = {spec.tag_height_m:g} m", f"0 dB at ({x:z.2f}, {y:z.2f}) m", *nominal]


def _floor(summary: EtcSynthesisSummary) -> float:
    return 10 * round(min(summary.sidelobe_db, -10) / 10 - 2)


def _footprint(
    spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays, prefix: str
) -> Figure:
    worst, x, y = summary.check.sidelobe, arrays[f"{prefix}x_m"], arrays[f"{prefix}y_m"]
    is_shown = x.min() <= worst.x_m <= x.max() and y.min() <= worst.y_m <= y.max()
    where = f" at ({worst.x_m:z.1f}, {worst.y_m:z.1f}) m, off this map" * (not is_shown)
    panel = Map(
        "",
        ACROSS,
        ALONG,
        _LEVEL,
        x,
        y,
        arrays[f"{prefix}pattern_db"],
        limits=(_floor(summary), 0),
        contours=[Contour(f"Edge, {spec.edge_level_db:g} dB", spec.edge_level_db)],
        overlays=[
            _outline("Coverage", spec.site.covered),
            _outline("Guard", spec.site.guard),
            Curve(f"Worst sidelobe{where}", np.array([worst.x_m]), np.array([worst.y_m]), "points"),
        ],
    )
    return Figure(_title(summary), [panel], conditions=_conditions(spec, summary))


def _cuts(spec: EtcSynthesisSpec, summary: EtcSynthesisSummary, arrays: Arrays) -> Figure:
    x, y, level = (arrays[f"detail_{name}"] for name in ("x_m", "y_m", "pattern_db"))
    column, row = (
        int(np.abs(axis - at).argmin())
        for axis, at in zip((x, y), summary.reference_m, strict=True)
    )

    def cut(title: str, label: str, axis: int, curve: Curve) -> Chart:
        ends = np.full((2, 2), [x[column], y[row]])
        ends[:, axis] = curve.x[[0, -1]]
        rules = [
            Rule(name, "x", crossing[axis])
            for name, area in (("Coverage", spec.site.covered), ("Guard", spec.site.guard))
            for crossing in shapely.get_coordinates(shapely.LineString(ends) & area.boundary)
        ]
        rules += [
            Rule(f"Edge, {spec.edge_level_db:g} dB", "y", spec.edge_level_db),
            Rule(f"Worst sidelobe, {summary.sidelobe_db:.1f} dB", "y", summary.sidelobe_db),
        ]
        return Chart(title, label, _LEVEL, [curve], rules, (_floor(summary), 3))

    panels = [
        cut(f"At Y = {y[row]:z.2f} m", ACROSS, 0, Curve("", x, level[row])),
        cut(f"At X = {x[column]:z.2f} m", ALONG, 1, Curve("", y, level[:, column])),
    ]
    return Figure(_title(summary), panels, 2, _conditions(spec, summary))


def _hardware(summary: EtcSynthesisSummary, arrays: Arrays) -> Figure:
    def spread(title: str, name: str, nominal: float) -> Chart:
        levels = np.sort(arrays[name])
        curve = Curve("", levels, np.linspace(0, 100, levels.size))
        return Chart(
            title,
            _LEVEL,
            "Arrays below the level (%)",
            [curve],
            [Rule(f"With exact weights, {nominal:.1f} dB", "x", nominal)],
        )

    panels = [
        spread("Worst sidelobe", "trial_sidelobe_db", summary.sidelobe_db),
        spread("Coverage floor", "trial_floor_db", summary.check.coverage_floor.level_db),
    ]
    return Figure(f"{arrays['trial_floor_db'].size} arrays as built", panels, columns=2)
