"""Files that are no scan, named for what they are."""

import re
from collections.abc import Iterable

from nfcore.scans.model import ScanError
from nfcore.scans.table import Block
from nfcore.text import wording_of

_REPACK = "Unpack it, and upload its files or a zip of them."
_EXPORT = "Export the readings as CSV or xlsx."
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls or an encrypted workbook", "Save it as .xlsx or CSV."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0", "a picture", _EXPORT),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _REPACK),
    (rb"Rar!\x1a", "a RAR archive", _REPACK),
    (rb"\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd", "compressed with xz, bzip2 or zstd", _REPACK),
    (rb".{257}ustar", "a tar archive", _REPACK),
    (rb"TDSm", "a LabVIEW TDMS file", _EXPORT),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"PAR1", "a Parquet file", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded", "Save plain arrays as NPZ."),
)
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_RANGE = rf"[ \t]*{_NUMBER}[ \t]+{_NUMBER}[ \t]+\d+[ \t\r]*\n"
_HFSS_PATTERN = re.compile(
    rf"{_RANGE}{_RANGE}\s*(Frequenc|({_NUMBER}[ \t]+){{3}}{_NUMBER}[ \t\r]*\n)"
)
_PATTERNS = (
    (r"##\s*File Type:\s*Far Field", "FEKO"),
    (r"CST Farfield Source", "CST"),
    (r"^HORIZONTAL\s*$(?s:.*)^VERTICAL\s*$", "MSI Planet"),
)
_GRASP_GRID = re.compile(r"TICRA-EM-FIELD|Field data in grid|^\+\+\+\+\s*$", re.MULTILINE)
_GRASP_CUT = re.compile(r"Field data in cuts")
_NEC_DECK = re.compile(r"^GW[ ,\t].*^GE\b", re.MULTILINE | re.DOTALL)
_ANGLES = re.compile(r"(?<![a-z])(theta|θ|elev|azim)", re.IGNORECASE)


def far_field(what: str) -> ScanError:
    return ScanError(
        f"This is {what}, not a near-field scan on a plane. Far-field patterns go to /v1/patterns.",
        code="far_field_pattern",
    )


def refuse_binary(data: bytes) -> None:
    for signature, what, advice in _BINARY:
        if re.match(signature, data[:300], re.DOTALL):
            raise ScanError(f"This is {what}. {advice}", code="unknown_format")


def refuse_text(text: str) -> None:
    if _HFSS_PATTERN.match(text[:1000]):
        raise far_field("a far-field pattern from HFSS")
    head = wording_of(text[:8192])
    if "\0" in head:
        raise ScanError("The file is binary, and in no known format.", code="unknown_format")
    for signature, tool in _PATTERNS:
        if re.search(signature, head, re.IGNORECASE | re.MULTILINE):
            raise far_field(f"a far-field pattern from {tool}")
    if _GRASP_CUT.search(head) or _GRASP_GRID.search(head):
        raise ScanError(
            f"This is a GRASP {'cut' if _GRASP_CUT.search(head) else 'grid'}, which is not read: "
            "it does not say its length unit or its height. Save a planar near field as a table "
            "of x, y, z and components.",
            code="unsupported_format",
        )
    if _NEC_DECK.search(head) and "NUMERICAL ELECTROMAGNETICS" not in head:
        raise ScanError(
            "This is a NEC input deck. Run it with an NE or NH card, and upload the report.",
            code="unknown_format",
        )


def refuse_angles(block: Block) -> None:
    """A table with no x or y, under a header of directions."""
    header = " ".join(line[:2000] for line in block.preamble[-3:])
    if _ANGLES.search(header) and block.width > 1 and not re.search(r"\b[xy]\b", header.lower()):
        raise far_field("a table over angles, as of a far-field pattern")


def refuse_angle_variables(names: Iterable[str]) -> None:
    if any(_ANGLES.search(name) for name in names):
        raise far_field("a set of arrays over angles, as of a far-field pattern")
