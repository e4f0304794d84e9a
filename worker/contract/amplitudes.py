"""Turns a figure of amplitudes into one of their magnitudes, decibels or phases.

The figure's values are complex where their phase is known. Those in one unit share a scale of
decibels, and the strongest of them tells what is only rounding noise.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, to_db
from worker.contract.figures import Chart, Curve, Drawing, Figure, Form, Map

PHASE = "Phase (°)"
_ROUNDING = 1e-11
"""Against the strongest value: what is left where a symmetry cancels a component."""
_MAP_RANGE_DB, _CHART_RANGE_DB = 60, 100


def forms_of(*, has_phase: bool) -> tuple[Form, ...]:
    return ("magnitude", "db", "phase") if has_phase else ("magnitude", "db")


def amplitude_drawing(build: Callable[[], Figure], *, has_phase: bool = False) -> Drawing:
    return Drawing(lambda form: in_form(build(), form), forms_of(has_phase=has_phase))


def in_form(figure: Figure, form: Form) -> Figure:
    """As phases, only the panels and curves with complex values remain."""
    strongest: dict[str, float] = {}
    for panel in figure.panels:
        unit = _unit(panel)
        parts = [panel.values] if isinstance(panel, Map) else [curve.y for curve in panel.curves]
        strongest[unit] = max([strongest.get(unit, 0.0), *map(_peak, parts)])
    panels: list[Chart | Map] = []
    for panel in figure.panels:
        scale = _Scale(form, _unit(panel), strongest[_unit(panel)])
        if isinstance(panel, Chart):
            panels.append(scale.chart(panel))
        elif scale.shows(panel.values):
            panels.append(scale.map(panel))
    return replace(figure, panels=panels)


def with_total(parts: Mapping[str, NDArray[Any]], symbol: str) -> dict[str, NDArray[Any]]:
    """A field's components by axis, under names such as ``|Hx|``, and the vector's magnitude."""
    named = {f"|{symbol}{axis}|": part for axis, part in parts.items()}
    if len(named) > 1:
        named[f"|{symbol}|"] = np.sqrt(sum(np.abs(part) ** 2 for part in parts.values()))
    return named


def _unit(panel: Chart | Map) -> str:
    label = panel.colour_label if isinstance(panel, Map) else panel.y_label
    return label.rpartition("(")[2].removesuffix(")")


def _peak(values: NDArray[Any]) -> float:
    sizes = np.abs(values)
    return float(sizes.max(initial=0.0, where=np.isfinite(sizes)))


@dataclass(frozen=True)
class _Scale:
    form: Form
    unit: str
    strongest: float

    def shows(self, values: NDArray[Any]) -> bool:
        return self.form != "phase" or np.iscomplexobj(values)

    def map(self, panel: Map) -> Map:
        shown, top = self._shown(panel.values), self.strongest or 1.0
        level = float(self._level(top))
        limits = {
            "magnitude": panel.limits or (0.0, _peak(shown) or top),
            "db": (level - _MAP_RANGE_DB, level),
            "phase": (-180.0, 180.0),
        }[self.form]
        sizes = np.abs(panel.values) if panel.contours else None
        return replace(
            panel,
            title=self._name(panel.title, panel.values),
            colour_label=self._label(panel.colour_label),
            values=shown,
            limits=limits,
            palette="phase" if self.form == "phase" else panel.palette,
            contours=[replace(c, values=sizes) if c.values is None else c for c in panel.contours],
        )

    def chart(self, chart: Chart) -> Chart:
        curves = [
            Curve(
                self._name(curve.label, curve.y),
                curve.x,
                self._shown(curve.y),
                "points" if self.form == "phase" else curve.style,
            )
            for curve in chart.curves
            if self.shows(curve.y)
        ]
        top = self.strongest or 1.0
        level = float(self._level(top))
        lowest = min(curve.y.min(initial=level, where=np.isfinite(curve.y)) for curve in curves)
        limits = {
            "magnitude": (-top / 50, 1.05 * top),
            "db": (max(lowest, level - _CHART_RANGE_DB) - 3, level + 3),
            "phase": (-190.0, 190.0),
        }
        label = self._label(chart.y_label)
        return replace(chart, y_label=label, curves=curves, y_limits=limits[self.form])

    def _is_zero(self, values: NDArray[Any]) -> bool:
        return _peak(values) <= _ROUNDING * self.strongest and not np.isnan(values).all()

    def _name(self, name: str, values: NDArray[Any]) -> str:
        if self._is_zero(values):
            return f"{name} is zero" if name else "Zero throughout"
        return f"Phase of {name.replace('|', '')}" if self.form == "phase" else name

    def _label(self, label: str) -> str:
        level = "Level (dB)" if "relative" in self.unit else f"Level (dB{self.unit})"
        return {"magnitude": label, "db": level, "phase": PHASE}[self.form]

    def _shown(self, values: NDArray[Any]) -> Floats:
        sizes = np.abs(values) * (not self._is_zero(values))
        if self.form == "phase":
            return np.where(sizes > _ROUNDING * self.strongest, phase_of(values), np.nan)
        return self._level(sizes) if self.form == "db" else sizes

    def _level(self, sizes: Floats | float) -> Floats:
        return to_db(sizes) / (2 if "W" in self.unit or "power" in self.unit else 1)


def phase_of(values: NDArray[Any]) -> Floats:
    """In degrees. Rounding does not throw a half turn from one end of the scale to the other."""
    phase = np.angle(values, deg=True)
    return np.where(phase < -180 + 1e-6, 180.0, phase)
