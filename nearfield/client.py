"""Calling the service."""

import io
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import numpy as np

from nearfield.errors import JobError, NearfieldError, RequestError
from nearfield.files import File, named_files
from nearfield.progress import Job, OnProgress, shown
from nearfield.result import Result
from nearfield.specs import as_json, with_uploads

# Its methods import httpx, so that a job with no server does not wait for it.
if TYPE_CHECKING:
    import httpx

DEFAULT_URL = "http://127.0.0.1:8000"
_FINAL = ("succeeded", "failed", "cancelled")
_WORTH_RETRYING = (429, 502, 503, 504)
_LONG_POLL = 20.0
_PROGRESS_POLL = 0.25


class Client:
    """A connection to a nearfield service.

    The URL and key default to ``NEARFIELD_URL`` and ``NEARFIELD_API_KEY``. A call that meets a
    broken connection or a busy server is repeated for up to ``retry_s`` seconds; a submission
    carries an idempotency key, so that it never starts a second job.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        retry_s: float = 30.0,
        timeout_s: float = 150.0,
    ) -> None:
        import httpx

        self.url = (url or os.environ.get("NEARFIELD_URL") or DEFAULT_URL).rstrip("/")
        if not self.url.startswith(("http://", "https://")):
            raise NearfieldError(
                f"The URL must start with http:// or https://, as in {DEFAULT_URL}.", "invalid_url"
            )
        key = api_key or os.environ.get("NEARFIELD_API_KEY")
        self._retry_s = retry_s
        self._again = partial(Client, self.url, key, retry_s=retry_s, timeout_s=timeout_s)
        self._http = httpx.Client(
            base_url=self.url,
            headers={b"Authorization": f"Bearer {key}".encode()} if key else {},
            timeout=httpx.Timeout(timeout_s, connect=5),
            # A lab's proxy cannot reach this machine's loopback.
            trust_env=httpx.URL(self.url).host not in ("127.0.0.1", "localhost", "::1"),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def run(
        self,
        kind: str,
        spec: Mapping[str, Any],
        *,
        name: str | None = None,
        progress: OnProgress | None = None,
        timeout_s: float | None = None,
    ) -> Result:
        """Submit a job, wait for it and fetch its result. Ctrl-C cancels the job."""
        job = self.submit(kind, spec, name=name, wait_s=_PROGRESS_POLL)
        try:
            with shown(progress) as report:
                job = self.wait(job, progress=report, timeout_s=timeout_s)
        except KeyboardInterrupt:
            import httpx

            with suppress(httpx.HTTPError):
                self._http.post(f"{_path(job)}/cancel", timeout=2)
            raise
        if job["status"] != "succeeded":
            raise JobError(job)
        return self.result(job)

    def submit(
        self,
        kind: str,
        spec: Mapping[str, Any],
        *,
        name: str | None = None,
        idempotency_key: str | None = None,
        time_limit_s: float | None = None,
        wait_s: float = 0,
    ) -> Job:
        """Start a job. The spec may hold NumPy arrays, complex numbers, and files to upload."""
        headers = {
            "Idempotency-Key": idempotency_key or uuid.uuid4().hex,
            "Content-Type": "application/json",
            "Prefer": f"wait={wait_s:.3f}",
        }
        body = as_json(with_uploads(spec, Path(), self._upload_named))
        query = _given(name=name, time_limit_s=time_limit_s)
        return self._call(
            "POST", f"/v1/{quote(kind, safe='')}", content=body, headers=headers, params=query
        ).json()

    def wait(
        self, job: Job | str, *, progress: OnProgress | None = None, timeout_s: float | None = None
    ) -> Job:
        """The job once it has ended, in whichever way. ``progress`` gets the job as it advances."""
        deadline = time.monotonic() + (np.inf if timeout_s is None else timeout_s)
        job = self.job(job) if isinstance(job, str) else job
        while True:
            if progress is not None:
                progress(job)
            if job["status"] in _FINAL:
                return job
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError(
                    f"Job {job['id']} is still {job['status']} after {timeout_s:g} s."
                )
            wait = min(left, _LONG_POLL if progress is None else _PROGRESS_POLL)
            job = self._call("GET", _path(job), headers={"Prefer": f"wait={wait:.3f}"}).json()

    def job(self, job: Job | str) -> Job:
        return self._call("GET", _path(job)).json()

    def jobs(
        self, *, kind: str | None = None, status: str | None = None, name: str | None = None
    ) -> Iterator[Job]:
        """Every job, newest first. ``name`` is any part of its name or of its files' names."""
        cursor = None
        while True:
            page = self._call(
                "GET", "/v1/jobs", params=_given(kind=kind, status=status, name=name, cursor=cursor)
            ).json()
            yield from page["jobs"]
            if (cursor := page["next_cursor"]) is None:
                return

    def cancel(self, job: Job | str) -> Job:
        return self._call("POST", f"{_path(job)}/cancel").json()

    def rename(self, job: Job | str, name: str | None) -> Job:
        return self._call("PUT", f"{_path(job)}/name", json={"name": name}).json()

    def keep(self, job: Job | str, ttl_s: float | None = None) -> Job:
        """Keep a job for a time, or until it is deleted."""
        return self._call("PUT", f"{_path(job)}/expiry", json={"ttl_s": ttl_s}).json()

    def delete(self, job: Job | str) -> None:
        self._call("DELETE", _path(job))

    def result(self, job: Job | str, *, arrays: Sequence[str] = ()) -> Result:
        """A job's arrays. Here, in ``download`` and in ``figure``, a scan's reply serves too."""
        data = self.download(job, "npz", arrays=arrays)
        job_id = job if isinstance(job, str) else None if "planes" in job else job["id"]
        return replace(Result.load(io.BytesIO(data), job_id), server=_Server(self._again, job))

    def download(
        self,
        job: Job | str,
        file_format: str = "npz",
        *,
        arrays: Sequence[str] = (),
        source_name: str | None = None,
    ) -> bytes:
        """A ``json``, ``npz``, ``mat``, ``csv`` or ``vtk`` file, or the ``html`` report.

        An array's weights also come as ``ports`` or ``hfss``.
        """
        query = _given(format=file_format, arrays=",".join(arrays) or None, source_name=source_name)
        return self._call("GET", f"{_path(job)}/result", params=query).content

    def figure(
        self, job: Job | str, name: str, image_format: str = "png", *, form: str | None = None
    ) -> bytes:
        """A field's figure also has the ``form`` of ``magnitude``, ``db`` or ``phase``."""
        path = f"{_path(job)}/figures/{quote(name, safe='')}"
        return self._call("GET", path, params=_given(format=image_format, form=form)).content

    def upload(self, *files: File, **options: Any) -> dict[str, Any]:
        """Upload a scan from files or folders. The reply has its ``id`` and what was understood."""
        return self._upload("scan", files, options)

    def upload_pattern(self, *files: File, **options: Any) -> dict[str, Any]:
        """Upload an element's far field, or one for each port, as ``upload`` does a scan."""
        return self._upload("pattern", files, options)

    def scan(self, scan_id: str) -> dict[str, Any]:
        """The reply of an earlier upload."""
        return self._call("GET", _path(scan_id, "scans")).json()

    def keep_scan(self, scan_id: str, ttl_s: float | None = None) -> dict[str, Any]:
        """Keep a scan for a time, or until it is deleted."""
        return self._call("PUT", f"{_path(scan_id, 'scans')}/expiry", json={"ttl_s": ttl_s}).json()

    def keep_pattern(self, pattern_id: str, ttl_s: float | None = None) -> dict[str, Any]:
        path = f"{_path(pattern_id, 'patterns')}/expiry"
        return self._call("PUT", path, json={"ttl_s": ttl_s}).json()

    def delete_scan(self, scan_id: str) -> None:
        self._call("DELETE", _path(scan_id, "scans"))

    def delete_pattern(self, pattern_id: str) -> None:
        self._call("DELETE", _path(pattern_id, "patterns"))

    def _upload_named(self, upload_type: str, paths: list[Path], options: dict[str, Any]) -> str:
        return str(self._upload(upload_type, paths, options)["id"])

    def _upload(self, upload_type: str, files: Sequence[File], options: dict[str, Any]) -> Any:
        parts = [("file", part) for part in named_files(files, upload_type)]
        query = {
            name: ",".join(map(str, value)) if isinstance(value, list | tuple) else value
            for name, value in _given(**options).items()
        }
        return self._call("POST", f"/v1/{upload_type}s", files=parts, params=query).json()

    def _call(self, method: str, path: str, **request: Any) -> "httpx.Response":
        import httpx

        deadline, pause = time.monotonic() + self._retry_s, 0.1
        while True:
            try:
                response = self._http.request(method, path, **request)
            except httpx.TransportError as error:
                failure = NearfieldError(
                    f"No answer from {self.url}: {error}. Is the service running?", "unreachable"
                )
            else:
                if response.is_success:
                    return response
                failure = RequestError(response.status_code, _problem(response))
                if response.status_code not in _WORTH_RETRYING:
                    raise failure
                with suppress(KeyError, ValueError):
                    pause = max(pause, float(response.headers["Retry-After"]))
            if time.monotonic() + pause > deadline:
                raise failure
            time.sleep(pause)
            pause = min(2 * pause, 2.0)


@dataclass(frozen=True)
class _Server:
    """A result outlives the ``with`` block of its client, so this connects anew."""

    connect: Callable[[], Client]
    job: Job | str

    def figure(self, name: str, image_format: str, form: str | None) -> bytes:
        with self.connect() as client:
            return client.figure(self.job, name, image_format, form=form)

    def download(self, file_format: str, arrays: Sequence[str]) -> bytes:
        with self.connect() as client:
            return client.download(self.job, file_format, arrays=arrays)


def _path(record: Job | str, collection: str = "jobs") -> str:
    if not isinstance(record, str):
        record, collection = record["id"], "scans" if "planes" in record else collection
    return f"/v1/{collection}/{quote(str(record), safe='')}"


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _problem(response: "httpx.Response") -> dict[str, Any]:
    if response.headers.get("content-type") == "application/problem+json":
        return response.json()
    return {
        "code": "http_error",
        "detail": f"{response.status_code} {response.reason_phrase} from {response.url}.",
    }
