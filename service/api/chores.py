"""The work that the API hands to its sandbox."""

from collections.abc import Sequence
from pathlib import Path

from nfcore.scans import ScanLimits
from service.output import exports, pictures
from worker.kinds import KINDS
from worker.settings import Settings
from worker.store import Store
from worker.uploads.scans import UploadOptions, parse_upload

_STORE_TIMEOUT = 10


def store_scan(
    settings: Settings, files: Sequence[tuple[str, Path]], options: UploadOptions
) -> str:
    """Read uploaded files, store the scan, and return its id."""
    limits = ScanLimits(
        unpacked_bytes=settings.max_unpacked_bytes, samples=settings.max_scan_samples
    )
    scan = parse_upload([(name, path.read_bytes()) for name, path in files], options, limits)
    return Store(settings, timeout=_STORE_TIMEOUT).add_scan(scan)


def draw_figure(
    settings: Settings, job_id: str, name: str, image_format: pictures.PictureFormat
) -> bytes:
    result = Store(settings, timeout=_STORE_TIMEOUT).result(job_id)
    return pictures.render(KINDS[result.meta["kind"]].figures_of(result)[name](), image_format)


def write_matlab(settings: Settings, job_id: str, names: Sequence[str], path: Path) -> None:
    exports.write_matlab(Store(settings, timeout=_STORE_TIMEOUT).result(job_id), names, path)
