"""Reading a scan from all of its files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nfcore.scans.assembly import assemble
from nfcore.scans.formats import Reader, each_of
from nfcore.scans.frames import align_components
from nfcore.scans.grids import Grid
from nfcore.scans.matrices import Matrix, samples_in
from nfcore.scans.model import Report, Samples, ScanData, ScanError, ScanLimits, ScanOptions
from nfcore.scans.notes import notes_of_name
from nfcore.scans.parts import Allowance, Part, unpack
from nfcore.scans.source import Source

_MOST_STATEMENTS = 40


def read_scan(
    files: bytes | Sequence[bytes],
    options: ScanOptions | None = None,
    limits: ScanLimits | None = None,
    *,
    names: Sequence[str] = (),
) -> ScanData:
    """Read a scan from a file's bytes, or from several files that each hold a part of it.

    The files' ``names`` matter where they give a position, or where one file refers to another.
    """
    options, limits, report = options or ScanOptions(), limits or ScanLimits(), Report()
    contents = [files] if isinstance(files, bytes) else list(files)
    if not contents or not all(data.strip() for data in contents):
        raise ScanError("The file is empty.", code="empty_file")
    allowance = Allowance(limits)
    uploads = list(zip(names or [""] * len(contents), contents, strict=True))
    reader = Reader(unpack(uploads, allowance), allowance)
    sources = _sources(reader.parts, len(contents), Source(options, limits, report))
    # Damaged numbers overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        found = each_of(
            [
                (_title(part, len(contents)), part.packed, reader.task(part, source))
                for part, source in zip(reader.parts, sources, strict=True)
            ],
            report,
            limits,
        )
        samples = [entry for entry in found if isinstance(entry, Samples)]
        samples += samples_in([entry for entry in found if isinstance(entry, Matrix)])
        planes = align_components(assemble(samples, options, limits, report), options, report)
    if options.x_m is not None and not any("given grid" in line for line in report.understood):
        raise ScanError(
            "The file has coordinates of its own. Leave x_m and y_m out.", code="conflicting_option"
        )
    understood = report.understood[:_MOST_STATEMENTS]
    return ScanData("+".join(reader.formats), planes, understood, report.assumed, report.notices)


def _title(part: Part, uploads: int) -> str:
    if part.packed or (uploads > 1 and part.name):
        return f"File {part.name[-80:]!r}"
    return f"File {part.upload + 1}" if uploads > 1 else ""


def _sources(parts: list[Part], uploads: int, common: Source) -> list[Source]:
    """For each part, its own component and what its name or its turn says of its place."""
    options = common.options
    components = options.component
    if len(components) not in (0, 1, uploads, len(parts)):
        raise ScanError(
            f"Give one component, or one for each of the {len(parts)} files.",
            code="conflicting_option",
        )
    grid = Grid.of(options, common.limits)
    points = grid.points(common.report) if grid and grid.size == len(parts) else None
    sources = []
    for index, part in enumerate(parts):
        turn = part.upload if len(components) == uploads else index
        notes = notes_of_name(part.name, options.name_pattern)
        place = dict(notes.position)
        if points is not None:
            place |= {"x": ((points[0, index], 1.0),), "y": ((points[1, index], 1.0),)}
        sources.append(
            replace(
                common,
                options=replace(options, component=components[turn : turn + 1] or components),
                name=part.name,
                parts=len(parts),
                place=place,
                notes=replace(notes, position={}),
            )
        )
    return sources
