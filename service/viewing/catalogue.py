"""What a result or an upload offers to be explored."""

from collections.abc import Sequence

from service.viewing.quantities import Axis, Form, Quantities
from worker.contract.specs import Report

_MOST_STOPS = 5000


class SliceAxis(Report):
    name: str
    label: str
    size: int
    drawable: bool
    """Whether it may run across or up."""
    stops: int | None
    """Its entry in the catalogue's stops; null for a very long axis."""


class SliceComponent(Report):
    name: str
    label: str
    forms: list[Form]
    """The first is the default."""


class SliceQuantity(Report):
    name: str
    label: str
    components: list[SliceComponent]
    """The first is the default."""
    axes: list[SliceAxis]
    drawn: list[str]
    """The default axes across and up. A scan's planes have their own, and leave this empty."""
    at: list[int]
    """The default index on each axis."""


class Catalogue(Report):
    quantities: list[SliceQuantity]
    stops: list[list[str]]
    """Axes' values as text with their units, once for all the quantities that share them."""
    figures: list[str]


def catalogue_of(quantities: Quantities, figures: Sequence[str]) -> Catalogue:
    places, stops = dict[tuple[str, bytes], int](), list[list[str]]()

    def described(axis: Axis) -> SliceAxis:
        size, key = axis.values.size, (axis.unit, axis.values.tobytes())
        if size <= _MOST_STOPS and key not in places:
            places[key] = len(stops)
            stops.append([axis.stop(place) for place in range(size)])
        return SliceAxis(
            name=axis.name,
            label=axis.label,
            size=size,
            drawable=axis.drawable,
            stops=places.get(key),
        )

    entries = []
    for name, build in quantities.items():
        quantity = build()
        components = [
            SliceComponent(name=part, label=label, forms=list(forms))
            for part, (label, forms) in quantity.choices().items()
        ]
        entries.append(
            SliceQuantity(
                name=name,
                label=quantity.label,
                components=components,
                axes=[described(axis) for axis in quantity.axes],
                drawn=list(quantity.drawn),
                at=list(quantity.start),
            )
        )
    return Catalogue(quantities=entries, stops=stops, figures=list(figures))
