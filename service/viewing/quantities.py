"""Something that can be explored, whatever holds it, and the figure of one slice of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from nfcore.arrays import Floats, Mask, to_db
from nfcore.errors import InputError
from service.viewing.labels import is_margin, labelled, with_unit
from worker.contract.amplitudes import PHASE, phase_of
from worker.contract.datasets import Index
from worker.contract.figures import Chart, Contour, Curve, Figure, Map

Form = Literal["value", "magnitude", "db", "phase"]
TOTAL = "total"

_RANGE_DB = 60


@dataclass(frozen=True)
class Axis:
    """One dimension of a quantity."""

    name: str
    label: str
    unit: str
    values: Floats
    drawable: bool = True
    """If not, only a slider steps through it."""

    def stop(self, place: int) -> str:
        return with_unit(self.values[place], self.unit)


@dataclass(frozen=True)
class Decibels:
    unit: str
    reference: float = 1.0
    is_power: bool = False


@dataclass(frozen=True)
class Samples:
    """Components along ``x``, over ``[y, x]``, or flat like both for separate dots."""

    components: Mapping[str, NDArray[Any]]
    x: Axis
    y: Axis | None
    unit: str
    decibels: Decibels | None
    axes: Sequence[Axis] = ()
    """The quantity's axes, if this slice has values of its own for them."""
    valid: Mask | None = None


@dataclass(frozen=True)
class Quantity:
    label: str
    components: Mapping[str, str]
    """Each one's symbol, by its name."""
    total: Sequence[str]
    """The components that make up the total; none where there is no such thing."""
    forms: Sequence[Form]
    axes: Sequence[Axis]
    drawn: Sequence[str]
    """The axes that run across and up, unless others are chosen."""
    start: Sequence[int]
    read: Callable[[Sequence[str], Index], Samples]
    """Fetches just these components of this slice. The later of two free axes runs across."""
    conditions: Sequence[str] = ()

    def choices(self) -> dict[str, tuple[str, Sequence[Form]]]:
        """The label and the forms of the total, and of each component."""
        parts = {name: (symbol, self.forms) for name, symbol in self.components.items()}
        if not self.total:
            return parts
        return {TOTAL: ("Total", [form for form in self.forms if form != "phase"])} | parts


Quantities = Mapping[str, Callable[[], Quantity]]


@dataclass(frozen=True)
class Choice:
    """What is left out takes the quantity's default."""

    component: str | None = None
    form: Form | None = None
    drawn: Sequence[str] | None = None
    at: Sequence[int] | None = None


def slice_figure(quantity: Quantity, choice: Choice) -> Figure:
    choices = quantity.choices()
    component = _one_of("component", choice.component, list(choices))
    form = _one_of("form", choice.form, choices[component][1])
    drawn = choice.drawn or quantity.drawn
    index = _index(quantity, drawn, choice.at or quantity.start)
    samples = quantity.read(quantity.total if component == TOTAL else [component], index)
    # Naming the parts of a total shows where one was not measured or not kept.
    symbols = [quantity.components[name] for name in samples.components]
    subject = symbols[0] if len(symbols) == 1 else f"Total of {', '.join(symbols)}"
    panel = _panel(samples, subject, form, turned=bool(drawn) and drawn[0] != samples.x.name)
    fixed = [
        f"{axis.label} = {axis.stop(place)}"
        for axis, place in zip(samples.axes or quantity.axes, index, strict=True)
        if isinstance(place, int)
    ]
    title = f"{quantity.label} at {', '.join(fixed)}" if fixed else quantity.label
    return Figure(title, [panel], conditions=quantity.conditions)


def _one_of(what: str, chosen: Any, offered: Sequence[Any]) -> Any:
    if chosen is not None and chosen not in offered:
        offers = ", ".join(offered) or "none"
        raise InputError(f"There is no {what} {chosen!r} here. The choices are: {offers}.")
    return offered[0] if chosen is None else chosen


def _index(quantity: Quantity, drawn: Sequence[str], at: Sequence[int]) -> Index:
    for name in drawn:
        _one_of("axis", name, [axis.name for axis in quantity.axes if axis.drawable])
    if len(set(drawn)) < len(drawn):
        raise InputError("The same axis cannot run both across and up.")
    sizes = [axis.values.size for axis in quantity.axes]
    if len(at) != len(sizes) or any(place >= size for place, size in zip(at, sizes, strict=True)):
        listing = ", ".join(f"{axis.name} (0 to {axis.values.size - 1})" for axis in quantity.axes)
        raise InputError(f"'at' needs one index for each axis: {listing or 'there is none'}.")
    return tuple(
        slice(None) if axis.name in drawn else place
        for axis, place in zip(quantity.axes, at, strict=True)
    )


def _shown(samples: Samples, subject: str, form: Form) -> tuple[str, Floats]:
    """The label and the values."""
    values, *others = samples.components.values()
    if others:
        values = np.sqrt(sum(np.abs(part) ** 2 for part in (values, *others)))
    if form == "phase":
        return PHASE, np.where(values == 0, np.nan, phase_of(values))
    if form == "db":
        scale = samples.decibels
        assert scale is not None
        level = to_db(values / scale.reference)
        return labelled("Level", scale.unit), level / 2 if scale.is_power else level
    if form == "magnitude":
        return labelled("Magnitude", samples.unit), np.abs(values)
    return labelled("Total" if others else subject, samples.unit), values.astype(float)


def _panel(samples: Samples, subject: str, form: Form, *, turned: bool) -> Chart | Map:
    label, values = _shown(samples, subject, form)
    x, y, valid = samples.x, samples.y, samples.valid
    title = "" if label.startswith(subject) else subject
    is_phase = "phase" in label.lower() and label.endswith("(°)")
    if y is None:
        curves = _curves(x.values, values, valid, is_joined=not is_phase)
        return Chart(title, labelled(x.label, x.unit), label, curves)
    if turned and values.ndim == 2:
        x, y, values, valid = y, x, values.T, None if valid is None else valid.T
    is_mask = all(part.dtype.kind in "bu" for part in samples.components.values())
    return Map(
        title,
        labelled(x.label, x.unit),
        labelled(y.label, y.unit),
        label,
        x.values,
        y.values,
        values,
        limits=(-180, 180) if is_phase else (0, 1) if is_mask else _level_limits(label, values),
        palette="phase" if is_phase else "level",
        contours=[] if valid is None else [Contour("Edge of the valid part", 0.5, 1.0 * valid)],
        to_scale=x.unit == y.unit != "1",
    )


def _curves(x: Floats, values: Floats, valid: Mask | None, *, is_joined: bool) -> list[Curve]:
    order = np.argsort(x, kind="stable")
    x, values = x[order], values[order]
    style: Any = "solid" if is_joined else "points"
    if valid is None:
        return [Curve("", x, values, style)]
    return [
        Curve("Valid", x, np.where(valid[order], values, np.nan), style),
        Curve("Not valid", x, np.where(valid[order], np.nan, values), "dotted"),
    ]


def _level_limits(label: str, values: Floats) -> tuple[float, float] | None:
    """Deep nulls must not use up the colours."""
    if "(dB" not in label or is_margin(label):
        return None
    finite = values[np.isfinite(values)]
    return (max(finite.min(), finite.max() - _RANGE_DB), finite.max()) if finite.size else None
