"""Running a job in this process, with the checks and the errors of a server."""

import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nearfield import JobError, RequestError
from nearfield.files import named_files
from nearfield.specs import UploadType, as_json, with_uploads
from nfcore.errors import InputError, NearfieldError
from nfcore.progress import Progress
from service.output.subjects import kind_named, painter
from worker.contract.datasets import Arrays, Dataset, MemoryInputs
from worker.contract.figures import Form
from worker.contract.validation import admit, parse_json, validate
from worker.settings import Settings

if TYPE_CHECKING:
    from service.output.exports import ResultFormat


def parse_files(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> Dataset:
    from worker.uploads.registry import UPLOADS

    upload = UPLOADS[upload_type]
    return upload.parse(named_files(paths, upload_type), validate(upload.options, options), None)


def compute(
    name: str,
    spec: Mapping[str, Any],
    folder: Path,
    progress: Progress,
    *,
    earlier: Mapping[str, tuple[Mapping[str, Any], Arrays]] | None = None,
    on_upload: Callable[[Mapping[str, Any]], object] | None = None,
) -> Dataset:
    """Files are relative to ``folder``. ``earlier`` has the results that a ``job_id`` may name."""
    uploads: dict[UploadType, dict[str, Dataset]] = {"scan": {}, "pattern": {}}

    def upload(upload_type: UploadType, paths: list[Path], options: dict[str, Any]) -> str:
        upload_id = secrets.token_hex(16)
        with _refusing():
            uploads[upload_type][upload_id] = parsed = parse_files(upload_type, paths, options)
        if on_upload is not None:
            on_upload(parsed.meta)
        return upload_id

    results = {job_id: Dataset.of(*parts) for job_id, parts in (earlier or {}).items()}
    inputs, settings = MemoryInputs(uploads["scan"], results, uploads["pattern"]), Settings()
    with _refusing():
        kind = kind_named(name)
        body = as_json(with_uploads(spec, folder, upload)).encode()
        plain = parse_json(body, settings.max_nesting)
        admit(kind, validate(kind.spec, plain), inputs, settings)
    try:
        return kind.compute(plain, inputs, progress)
    except NearfieldError as error:
        failure = {"code": error.code, "message": str(error)}
        raise JobError({"id": None, "kind": name, "status": "failed", "error": failure}) from None


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        fields = [asdict(each) for each in getattr(error, "errors", ())]
        problem = {"code": error.code, "detail": str(error), "errors": fields}
        raise RequestError(422, problem) from None


def draw(
    meta: Mapping[str, Any], arrays: Arrays, name: str, image_format: str, form: Form | None
) -> bytes:
    """One figure of a job's result, as PNG or SVG."""
    with _refusing():
        return painter(Dataset.of(meta, arrays), image_format)(name, form)


def save(
    meta: Mapping[str, Any], arrays: Arrays, file_format: "ResultFormat", listing: str, path: Path
) -> None:
    """A result as the file that a server would send."""
    from service.output import exports

    with _refusing():
        exports.write(Dataset.of(meta, arrays), file_format, listing, path)
