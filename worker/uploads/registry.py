"""The things that can be uploaded. Routes, commands and request files all follow from this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nfcore.scans import ScanLimits
from worker.contract.datasets import Dataset, UploadType
from worker.contract.specs import Spec
from worker.uploads.patterns import PatternOptions, parse_pattern
from worker.uploads.scans import UploadOptions, parse_upload


@dataclass(frozen=True)
class Upload:
    options: type[Spec]
    parse: Callable[[Sequence[tuple[str, bytes]], Any, ScanLimits | None], Dataset]
    """From named files and valid options to what is stored."""


UPLOADS: dict[UploadType, Upload] = {
    "scan": Upload(UploadOptions, parse_upload),
    "pattern": Upload(PatternOptions, parse_pattern),
}
