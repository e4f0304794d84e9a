"""What a release has stored must open in every later one.

``data/format-<n>.json.gz`` holds every key of a store in that format, and the replies that it
gave. A file is written once, when its format is introduced, and is never written again.
"""

import base64
import gzip
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from tests.jobs import end, run
from tests.layouts import H
from worker.store import FORMAT_VERSION

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION + 1))
def restored(request, service):
    """The shared service, with these keys in place of what earlier tests left."""
    stored = json.loads(gzip.decompress((DATA / f"format-{request.param}.json.gz").read_bytes()))
    pipeline = service.store().connection.redis.pipeline()
    pipeline.flushdb()
    for command in stored["commands"]:
        pipeline.execute_command(*map(base64.b64decode, command))
    pipeline.execute()
    service.await_ready()
    return service, stored


def test_stored_jobs_scans_and_results_read_as_they_did(restored):
    service, stored = restored
    for path, document in stored["documents"].items():
        assert document.items() <= service.http.get(path).json().items()
    for path, digest in stored["downloads"].items():
        assert hashlib.sha256(service.http.get(path).content).hexdigest() == digest


def test_stored_results_are_still_drawn(restored):
    service, stored = restored
    for document in stored["documents"].values():
        for link in list(document.get("links", {}).get("figures", {}).values())[:1]:
            assert service.http.get(link).content.startswith(b"\x89PNG")
    path = next(
        path for path, job in stored["documents"].items() if job.get("status") == "succeeded"
    )
    assert "Assumptions" in service.http.get(f"{path}/result?format=html").text
    sliced = service.http.get(f"/v1/scans/{stored['scan']}/slices/h").json()
    assert sliced["panels"][0]["colour_label"] == "Level (dBµA/m peak)"


def test_a_stored_queued_job_runs_and_a_stored_scan_serves_a_new_one(restored):
    service, stored = restored
    assert end(service.http, stored["queued"])["status"] == "succeeded"
    spec = {"frequency_hz": 2.45e9, "scan": {"scan_id": stored["scan"]}, "heights_m": [0.03]}
    assert run(service.http, "pws", spec)["summary"]["scan_z_m"] == 0.015


def test_a_stored_scan_has_arrays_and_figures(restored):
    service, stored = restored
    scan = service.http.get(f"/v1/scans/{stored['scan']}").json()
    result = service.http.get(scan["links"]["result"]).json()
    listed = {
        entry["id"]: entry["files"] for entry in service.http.get("/v1/scans").json()["scans"]
    }
    assert listed[stored["scan"]] == [name for name in scan["names"] if name]
    assert (result["units"]["hx"], result["summary"]["planes"][0]["has_phase"]) == ("A/m", True)
    assert np.array(result["arrays"]["hx"]["re"]) == pytest.approx(H[:1].real)
    assert service.http.get(scan["links"]["figures"]["plane-0"]).content.startswith(b"\x89PNG")


def test_a_record_from_a_later_release_is_refused_not_misread(restored):
    service, stored = restored
    record, redis = f"nearfield:scan:{stored['scan']}", service.store().connection.redis
    redis.hincrby(record, "format", 100)
    code = service.http.get(f"/v1/scans/{stored['scan']}").json()["code"]
    redis.hincrby(record, "format", -100)
    assert code == "newer_format"
