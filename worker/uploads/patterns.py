"""An uploaded far-field pattern: its options, its description, and its form in the store."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from nfcore.patterns import FarField, ReadingOptions, read_pattern
from nfcore.patterns.reading import natural_order
from nfcore.scans import ScanLimits
from worker.contract.datasets import Dataset
from worker.contract.specs import FrequencyHz, Message, Report, Spec
from worker.uploads.conventions import TimeConvention


class PatternOptions(Spec):
    """Needed only for what the file does not say."""

    frequency_hz: FrequencyHz | None = None
    """For a file with none. Of a file with several, only this one is kept."""
    scaled_to_hz: FrequencyHz | None = None
    """For a scale model: the frequency of the antenna that it stands for."""
    time_convention: TimeConvention | None = None
    """-j for exp(-jωt), which is conjugated."""
    columns: Annotated[str, Field(max_length=20_000)] | None = None
    """A table's columns, as in theta,phi,-,gain_db where - skips one."""

    def for_reader(self) -> ReadingOptions:
        return ReadingOptions(
            frequency_hz=self.frequency_hz,
            scaled_to_hz=self.scaled_to_hz,
            time_convention=self.time_convention,
            columns=self.columns.split(",") if self.columns else (),
        )


class PatternDescription(Report):
    """What was understood of a file, and what was assumed."""

    format: str
    names: list[str]
    """The files' names, in the order of their ports."""
    ports: int
    frequencies_hz: list[float]
    """Empty for a pattern that holds at any frequency."""
    has_phase: bool
    theta_count: int
    last_theta_deg: float
    """Theta runs from 0, and phi once around, whatever ranges the file had."""
    phi_count: int
    understood: list[str]
    assumed: list[str]
    warnings: list[Message]


def parse_pattern(
    files: Sequence[tuple[str, bytes]], options: PatternOptions, limits: ScanLimits | None = None
) -> Dataset:
    """Read named files. Each frequency has its own arrays, such as ``0_e_theta``."""
    ordered = _in_port_order(files)
    pattern = read_pattern([data for _, data in ordered], options.for_reader(), limits)
    first, renumbered = pattern.fields[0], ordered != list(files)
    description = PatternDescription(
        format=pattern.format,
        names=[name for name, _ in ordered],
        ports=first.ports,
        frequencies_hz=[field.frequency for field in pattern.fields if field.frequency],
        has_phase=first.has_phase,
        theta_count=first.theta.size,
        last_theta_deg=round(np.degrees(first.theta[-1]), 6),
        phi_count=first.phi.size,
        understood=["The files are in the order of their numbers, 2 before 10."] * renumbered
        + pattern.understood,
        assumed=pattern.assumed,
        warnings=[Message(**asdict(notice)) for notice in pattern.notices],
    )
    arrays = {
        f"{index}_{name}": values
        for index, field in enumerate(pattern.fields)
        for name, values in (
            ("theta_deg", np.degrees(field.theta)),
            ("phi_deg", np.degrees(field.phi)),
            ("e_theta", field.e_theta),
            ("e_phi", field.e_phi),
        )
    }
    return Dataset.of(description.model_dump(mode="json"), arrays)


def stored_field(pattern: Dataset, index: int) -> FarField:
    """The far field at one of a stored pattern's frequencies."""
    theta, phi, e_theta, e_phi = (
        pattern.arrays[f"{index}_{name}"] for name in ("theta_deg", "phi_deg", "e_theta", "e_phi")
    )
    frequency = (pattern.meta["frequencies_hz"] or [None])[index]
    angles = np.radians(theta), np.radians(phi)
    return FarField(frequency, *angles, e_theta, e_phi, pattern.meta["has_phase"])


def _in_port_order(files: Sequence[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    """The order given, unless a shell has put numbered names in the order of the alphabet."""
    names = [name for name, _ in files]
    numbered = len({re.sub("[0-9]+", "0", name) for name in names}) == 1
    # Some locales sort port10.ffd before port1.ffd, since they pass over punctuation.
    alphabetic = names in (sorted(names), sorted(names, key=lambda n: re.sub(r"[\W_]", "", n)))
    if numbered and alphabetic:
        return sorted(files, key=lambda file: natural_order(file[0]))
    return list(files)
