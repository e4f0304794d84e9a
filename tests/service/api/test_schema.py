import subprocess
import sys
from pathlib import Path

import pytest

from tests.jobs import run
from tests.layouts import CSV
from worker.kinds import KINDS

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.fixture
def service(strict_service):
    return strict_service


@pytest.mark.slow
def test_generated_requests_get_no_server_error_and_no_reply_outside_the_schema(service, tmp_path):
    # With these in the list, finished jobs of every kind are checked against the schema too.
    jobs = [run(service.http, name, kind.example)["id"] for name, kind in KINDS.items()]
    scan = service.http.post("/v1/scans", content=CSV).json()["id"]
    known = [
        ("GET /v1/jobs/{id}/result", jobs[0]),
        ("GET /v1/scans/{id}", scan),
        ("GET /v1/scans/{id}/result", scan),
        ("GET /v1/jobs/{id}/events", jobs[2]),
    ]
    settings = "".join(
        f'[[operations]]\ninclude-name = "{name}"\nparameters = {{ id = "{value}" }}\n'
        for name, value in known
    )
    (tmp_path / "schemathesis.toml").write_text(f'[headers]\nPrefer = "wait=0"\n{settings}')
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{service.url}/openapi.json",
    ]
    options = [
        "--seed",
        "1",
        "--max-examples",
        "12",
        "--checks",
        CHECKS,
        "--phases",
        "examples,fuzzing",
        "--no-color",
    ]
    done = subprocess.run(
        [*command, *options], cwd=tmp_path, capture_output=True, text=True, timeout=400
    )
    assert done.returncode == 0, done.stdout[-6000:]
    assert "met a fault" not in service.command.log
