"""The work that the API hands to its sandbox."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from nfcore.scans import ScanLimits
from service.output import exports
from worker.contract.datasets import CachedInputs, MemoryInputs, UploadType
from worker.contract.kind import Cost
from worker.contract.origins import files_of, inputs_of
from worker.contract.parts import Part, parts_of
from worker.contract.specs import Spec
from worker.contract.validation import InvalidSpecError, admit, parse_json, validate
from worker.kinds import KINDS
from worker.settings import Settings
from worker.store import Store
from worker.uploads.registry import UPLOADS
from worker.uploads.scan_results import result_of

Owner = Literal["job", "scan"]
"""What has arrays and figures."""

_STORE_TIMEOUT = 10


@dataclass(frozen=True)
class CheckedSpec:
    text: bytes
    """With its defaults filled in."""
    inputs: list[str]
    verdict: Cost | InvalidSpecError
    """A refusal is only reported, since the repeat of an accepted request must still succeed."""
    files: Sequence[str] = ()
    parts: Sequence[Part] = ()


def check_spec(settings: Settings, kind_name: str, body: bytes) -> CheckedSpec:
    """Parse, validate and cost a request's body."""
    kind = KINDS[kind_name]
    spec = validate(kind.spec, parse_json(body, settings.max_nesting))
    text, inputs = spec.model_dump_json().encode(), list(inputs_of(spec))
    store = CachedInputs(Store(settings)) if inputs else MemoryInputs()
    try:
        cost = admit(kind, spec, store, settings)
    except InvalidSpecError as refusal:
        return CheckedSpec(text, inputs, refusal)
    # The parts say all that the API needs of up to thousands of members.
    whole, parts = replace(cost, members=()), parts_of(cost.members)
    return CheckedSpec(text, inputs, whole, files_of(spec, store), parts)


def store_upload(
    settings: Settings, upload_type: UploadType, files: Sequence[tuple[str, Path]], options: Spec
) -> str:
    """Read uploaded files, store what they hold, and return its id."""
    limits = ScanLimits(
        unpacked_bytes=settings.max_unpacked_bytes, samples=settings.max_scan_samples
    )
    contents = [(name, path.read_bytes()) for name, path in files]
    upload = UPLOADS[upload_type].parse(contents, options, limits)
    return Store(settings, timeout=_STORE_TIMEOUT).add_upload(upload_type, upload)


def write_result(
    settings: Settings,
    owner: Owner,
    record_id: str,
    file_format: exports.ResultFormat,
    listing: str | None,
    path: Path,
) -> None:
    store = Store(settings, timeout=_STORE_TIMEOUT)
    source = store.scan(record_id) if owner == "scan" else store.result(record_id)
    result = result_of(source) if owner == "scan" else source
    exports.write(result, file_format, listing, path, source)
