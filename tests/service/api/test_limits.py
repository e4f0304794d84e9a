"""One service with low limits, an API key, and a cap on each process's memory."""

import gzip
import shutil

import httpx
import pytest

from benchmarks.running import Service
from tests.jobs import LOOP, end, loop_spec, pointers, reach, run, slow_spec, submit
from tests.layouts import CSV
from worker.kinds import KINDS

KEY = "a key that stays secret"
LIMITS = {
    "max_body_bytes": 50_000,
    "max_upload_bytes": 60_000,
    "max_unpacked_bytes": 1_000_000,
    "max_nesting": 8,
    "max_work_s": 30,
    "max_memory_bytes": 25 * 10**8,
    "max_queue_depth": 2,
    "max_store_bytes": 9 * 10**8,
    "quick_seconds": 0.3,
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    cap = ("prlimit", f"--data={10**9}") if shutil.which("prlimit") else ()
    with Service(
        tmp_path_factory.mktemp("limits"),
        prefix=cap,
        api_key=KEY,
        stop_grace_s=0,
        log_level="debug",
        **LIMITS,
    ) as running:
        yield running


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 401),
        ({"X-API-Key": KEY[:-1]}, 401),
        ({"Authorization": KEY}, 401),
        ({"Authorization": f"Bearer {KEY}"}, 200),
    ],
)
def test_only_the_key_opens_the_routes(service, headers, status):
    for path in ("/v1/jobs", "/metrics"):
        assert httpx.get(service.url + path, headers=headers, trust_env=False).status_code == status
    assert httpx.get(f"{service.url}/readyz", trust_env=False).status_code == 200


def test_the_key_is_in_no_log_or_command_line(service, http):
    run(http, "loop-field", LOOP)
    http.get("/v1/jobs", params={"key": KEY})
    assert "secret" not in service.command.log
    assert not any("secret" in " ".join(process.cmdline()) for process in service.command.family())


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("/v1/pws", b" " * 50_001, 413, "max_body_bytes, 50000"),
        ("/v1/pws", iter([b" " * 1000] * 51), 413, "max_body_bytes"),
        ("/v1/pws", b"[" * 9 + b"]" * 9, 422, "limit of 8"),
        ("/v1/scans", b"1" * 60_001, 413, "max_upload_bytes"),
        ("/v1/scans", gzip.compress(b"1 2\n" * 300_000), 413, "unpacks"),
    ],
    ids=["body", "chunked body", "nesting", "upload", "unpacked"],
)
def test_a_body_past_a_limit_is_refused(http, path, body, status, words):
    reply = http.post(path, content=body)
    assert reply.status_code == status
    assert words in reply.json()["detail"]


@pytest.mark.parametrize(
    ("kind", "spec", "limit"),
    [
        ("loop-field", slow_spec(300), "max_work_s"),
        (
            "pws",
            {
                **KINDS["pws"].example,
                "heights_m": [0.05] * 18,
                "grid": {"x_m": {"start": 0, "stop": 0.1, "count": 10**6}, "y_m": 0},
            },
            "max_memory_bytes",
        ),
        ("loop-field", loop_spec(2000, 5), "max_store_bytes"),
    ],
)
def test_a_job_that_could_never_fit_is_refused(http, kind, spec, limit):
    reply = http.post(f"/v1/{kind}", json=spec)
    assert (reply.status_code, pointers(reply), reply.json()["code"]) == (
        422,
        ["/grid"],
        "too_large",
    )
    assert limit in reply.json()["detail"]


def test_a_full_queue_and_a_full_store_ask_the_client_to_wait(http):
    ids = [submit(http, "loop-field", slow_spec(50))]
    reach(http, ids[0], "running")
    ids.append(submit(http, "loop-field", loop_spec(2000, 3)))
    full_store = http.post("/v1/loop-field", json=loop_spec(2000, 3))
    ids.append(submit(http, "loop-field", slow_spec(8)))
    full_queue = http.post("/v1/loop-field", json=slow_spec(8))
    for job_id in reversed(ids):
        http.delete(f"/v1/jobs/{job_id}")
    for reply, expected in [(full_store, (503, "store_full")), (full_queue, (429, "queue_full"))]:
        assert (reply.status_code, reply.json()["code"]) == expected
        assert int(reply.headers["retry-after"]) > 0


@pytest.mark.skipif(not shutil.which("prlimit"), reason="capping memory needs Linux's prlimit")
def test_a_job_beyond_the_memory_cap_fails_and_the_service_goes_on(http):
    job = end(http, submit(http, "loop-field", loop_spec(2000, 4)))
    assert (job["error"]["code"], job["attempts"]) == ("out_of_memory", 1)
    assert run(http, "loop-field", slow_spec(5))["queue"] == "long"
    assert http.post("/v1/scans", files={"file": CSV}).status_code == 201
