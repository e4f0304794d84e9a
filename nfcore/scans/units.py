"""The units of readings whose labels give none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nfcore.scans.model import ScanError
from nfcore.scans.names import ANGLES, Name, parse_unit
from nfcore.scans.source import Series, Source

_UNIT_HINT = "value_unit, such as mA/m, dBuA/m, dBm, dB or linear"


def with_units(readings: Sequence[Series], source: Source) -> list[Series]:
    """The user's unit beats a label's, and a label's beats free text."""
    sizes = [entry for entry in readings if entry.name.part != "phase"]
    if source.options.value_unit is not None:
        names = _from_option(sizes, source.options.value_unit, source)
    else:
        stated = {_channel(entry.name) for entry in sizes if entry.name.scale}
        bare = [entry for entry in sizes if _channel(entry.name) not in stated]
        names = {entry.name: _from_notes(entry, source) for entry in bare}
        _note_disagreement(sizes, source)
    if len(angles := source.notes.angle_units) == 1:
        for name in (entry.name for entry in readings if entry.name.part == "phase"):
            names[name] = replace(name, scale=name.scale or ANGLES[angles[0]])
    named = [replace(entry, name=names.get(entry.name, entry.name)) for entry in readings]
    return named if source.options.value_unit else _levels_by_their_values(named, source)


def _channel(name: Name) -> tuple[object, ...]:
    return name.quantity, name.component, name.frequency, name.z


def _in_unit(entry: Series, unit: Name) -> Name | None:
    """A reading's name with a unit, unless it cannot be in that unit."""
    name, is_level = entry.name, unit.part in ("db", "power")
    if unit.quantity and name.quantity not in (None, unit.quantity):
        return None
    if is_level and (name.part in ("re", "im") or np.iscomplexobj(entry.values)):
        return None
    part = unit.part if is_level else "magnitude" if name.part == "power" else name.part
    return replace(
        name,
        part=part,
        scale=unit.scale,
        quantity=name.quantity or unit.quantity,
        probe=unit.quantity is None,
        rms=name.rms or unit.rms or (part == "db" and unit.probe and unit.scale is not None),
    )


def _from_option(sizes: Sequence[Series], text: str, source: Source) -> dict[Name, Name]:
    unit = parse_unit(text)
    if unit is None:
        raise ScanError(f"{text!r} is no known unit. Give {_UNIT_HINT}.", code="conflicting_option")
    names = {entry.name: name for entry in sizes if (name := _in_unit(entry, unit))}
    if sizes and not names:
        raise ScanError(f"{sizes[0].label!r} cannot be in {text}.", code="conflicting_option")
    source.report.understand(
        f"The values are in {text}, as value_unit says, whatever the file does."
    )
    return names


def _from_notes(entry: Series, source: Source) -> Name:
    notes, report = source.notes, source.report
    units = {text: unit for text in notes.value_units if (unit := parse_unit(text))}
    if source.options.probe_factor is not None:
        # The factor turns the numbers as they stand into a field, so it replaces a field's unit.
        fields = [text for text, unit in units.items() if unit.quantity]
        if fields or notes.odd_unit:
            report.understand("The probe factor replaces the unit in the text above the table.")
            in_db = any(units[text].part == "db" for text in fields)
            return (in_db and _in_unit(entry, Name("value", part="db"))) or entry.name
    is_level = entry.name.part == "db" or (entry.name.probe and entry.name.part == "complex")
    if is_level and not np.iscomplexobj(entry.values) and not any(u.scale for u in units.values()):
        units |= {text: unit for text in [notes.level_unit] if (unit := parse_unit(text))}
    if notes.odd_unit:
        raise ScanError(
            f"The unit in {notes.odd_unit!r} is not understood. Give {_UNIT_HINT}.",
            code="unknown_value_unit",
        )
    fitting = {name: text for text, unit in units.items() if (name := _in_unit(entry, unit))}
    # A plain "dB" or "linear" says less than a unit beside it, and does not contradict it.
    fitting = {name: text for name, text in fitting.items() if name.scale} or fitting
    if len(fitting) == 1:
        [(name, text)] = fitting.items()
        if (name.part, name.scale) != (entry.name.part, entry.name.scale):
            report.assume(
                f"Values with no unit are in {_written(text)}, going by the file's text or name. "
                "Give value_unit if they are not."
            )
        return name
    if fitting or any(unit.scale for unit in units.values()):
        raise ScanError(
            f"{entry.label!r} has no unit, and the text above it names "
            f"{' and '.join(map(_written, units))}. Give {_UNIT_HINT}.",
            code="unknown_value_unit",
        )
    return entry.name


def _note_disagreement(sizes: Sequence[Series], source: Source) -> None:
    units = {text: unit for text in source.notes.value_units if (unit := parse_unit(text))}
    for name in {entry.name for entry in sizes if entry.name.scale and not entry.name.probe}:
        rivals = {u.scale: text for text, u in units.items() if u.quantity == name.quantity}
        if rivals and name.scale not in rivals:
            source.report.assume(
                f"The columns' own units hold, not the {_written(rivals.popitem()[1])} of the text "
                "above them. Give value_unit if not."
            )


def _written(unit: str) -> str:
    """A unit in its usual case."""
    if unit == "linear":
        return "a relative, linear unit"
    return unit.translate(str.maketrans("buvatgw", "BµVATGW"))


def _levels_by_their_values(readings: list[Series], source: Source) -> list[Series]:
    """Tell decibels from magnitudes, where a probe's readings have no phase and do not say."""
    parts = {entry.name.part for entry in readings}
    if (
        not parts <= {"magnitude", "complex"}
        or any(np.iscomplexobj(entry.values) for entry in readings)
        or any(entry.name.quantity and not entry.name.probe for entry in readings)
    ):
        return readings
    values = np.concatenate([entry.real for entry in readings])
    values = values[np.isfinite(values)]
    if values.size and np.mean(values < 0) > 0.9:
        source.report.assume(
            "The values are negative and have no phase, so they are taken as decibels. Give "
            "value_unit for their reference, as in dBm."
        )
        return [replace(e, name=replace(e.name, part="db", scale=None)) for e in readings]
    if all(entry.name.scale for entry in readings) or "linear" in source.notes.value_units:
        return readings
    # Levels in dBµV are some tens, and rarely differ by a factor of thirty. One part of many is
    # too little to judge by.
    doubtful = values.size and (values.min() < 0 or 5 < values.max() < 30 * values.min())
    if doubtful or source.parts > 1:
        raise ScanError(
            f"The values could be decibels or magnitudes. Give {_UNIT_HINT}.",
            code="unknown_value_unit",
        )
    source.report.assume("The values are linear magnitudes. Give value_unit=dB if they are levels.")
    return readings
