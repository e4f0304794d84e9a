"""The files of one scan, with zips unpacked in memory. A path is only ever text."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass

from nfcore.scans import containers
from nfcore.scans.model import ScanError, ScanLimits

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    name: str
    data: bytes
    upload: int
    """Which of the uploaded files it is, or came in."""
    packed: bool = False
    """Whether it came in an archive, which may hold other things too."""

    @property
    def base_name(self) -> str:
        return self.name.rpartition("/")[2]


class Allowance:
    """The limit on unpacked bytes, which all the files of a scan share."""

    def __init__(self, limits: ScanLimits) -> None:
        self.limits, self._spent = limits, 0

    def spend(self, size: int) -> None:
        self._spent += size
        self.limits.check_unpacked(self._spent)

    def gunzipped(self, data: bytes) -> bytes:
        if data.startswith(b"\x1f\x8b"):
            with containers.opening("gzip"):
                data = containers.inflate(data, self.limits)
            self.spend(len(data))
        return data


def zip_kind(data: bytes, limits: ScanLimits) -> str | None:
    """``npz``, ``xlsx``, another ``document``, an ``archive``, or ``None`` for no zip."""
    if not data.startswith(_ZIP):
        return None
    with containers.opening("zip"):
        members = containers.zip_members(data, limits)
    if members and all(name.endswith(".npy") for name in members):
        return "npz"
    if "xl/workbook.xml" in members:
        return "xlsx"
    return "document" if {"[Content_Types].xml", "mimetype"} & set(members) else "archive"


def unpack(files: Sequence[tuple[str, bytes]], allowance: Allowance) -> list[Part]:
    """Every file, with each archive replaced by its members. One inside another stays shut."""
    parts: list[Part] = []
    for upload, (name, data) in enumerate(files):
        name, data = name.replace("\\", "/"), allowance.gunzipped(data)
        if zip_kind(data, allowance.limits) == "archive":
            with containers.opening("zip"):
                parts += _members(Part(name, data, upload), allowance, len(parts))
        else:
            parts.append(Part(name, data, upload))
        _check_count(len(parts), allowance.limits)
    return parts


def _check_count(count: int, limits: ScanLimits) -> None:
    if count > limits.parts:
        raise ScanError(
            f"The scan has more than the limit of {limits.parts:,} files.", code="scan_too_large"
        )


def _members(archive: Part, allowance: Allowance, before: int) -> list[Part]:
    with zipfile.ZipFile(io.BytesIO(archive.data)) as opened:
        members = [
            (name, member)
            for member in opened.infolist()
            if not (name := member.filename.replace("\\", "/")).endswith("/")
            and not _CLUTTER.search(name)
        ]
        _check_count(before + len(members), allowance.limits)
        allowance.spend(sum(member.file_size for _, member in members))
        parts = []
        for name, member in sorted(members, key=lambda pair: _natural(pair[0])):
            # Only these two methods are unpacked in bounded steps.
            plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if member.flag_bits & 1 or not plain:
                raise ScanError(
                    "The zip is encrypted or unusually compressed. Save it as a plain zip.",
                    code="unknown_format",
                )
            with opened.open(member) as file:
                data = allowance.gunzipped(file.read(member.file_size))
            parts.append(Part(name[-400:], data, archive.upload, packed=True))
    return parts


def _natural(name: str) -> list[str]:
    """A key under which point2 comes before point10."""
    return [
        piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name[-400:])
    ]
