"""Large and slow specs cost the API's own process next to nothing, and memory is limited."""

import sys

import orjson
import pytest

from benchmarks.running import eventually, kill
from benchmarks.stalls import SLOW_TO_CHECK, inline_scan
from tests.jobs import LOOP, STRICT_MEMORY, end, pointers, run
from worker.store import NewJob


@pytest.fixture(scope="module")
def service(strict_service):
    return strict_service


def queue_unchecked(service, spec):
    """As if its estimate had been far too low."""
    job = NewJob("loop-field", orjson.dumps(spec), "long", [], 10**6, 100, None)
    return service.store().submit(job)["id"].decode()


def cpu_seconds(process):
    return sum(process.cpu_times()[:2])


def sandboxed(service):
    return [process for child in service.part("api").children() for process in child.children()]


def test_a_scan_of_two_million_faults_is_refused_within_the_memory_limit(http):
    reply = http.post("/v1/pws", json=inline_scan("n/a"))
    assert reply.status_code == 422
    assert pointers(reply) == ["/scan/hz/re/0/0", "/scan/hz/im/0/0"]


def test_a_slow_spec_is_checked_outside_the_api_and_the_next_one_is_served(service, http):
    run(http, "loop-field", LOOP)
    api = service.part("api")
    before = cpu_seconds(api)
    reply = http.post("/v1/ring-array", json=SLOW_TO_CHECK)
    assert cpu_seconds(api) - before < 0.25  # The check takes over a second.
    assert (reply.json()["code"], pointers(reply)) == ("too_large", ["/sweep_focal_distances_wl"])
    for _ in range(5):
        run(http, "loop-field", LOOP)


def test_a_spec_that_needs_too_much_memory_to_read_is_refused(http):
    reply = http.post("/v1/pws", content=b"[" + b"[]," * 7_000_000 + b"[]]")
    assert (reply.status_code, reply.json()["code"]) == (413, "too_large")


def test_submissions_outlive_the_processes_that_check_them(service, http):
    kill(*eventually(lambda: sandboxed(service)))
    for _ in range(5):
        run(http, "loop-field", LOOP)


def test_a_sweep_does_not_hide_the_memory_of_a_wide_ring(http):
    rings = [{"elements": 8, "radius_wl": 1}, {"elements": 8, "radius_wl": 150}]
    spec = {"frequency_hz": 2.4e9, "focal_distance_wl": 3000, "rings": rings}
    sweep = {"sweep_focal_distances_wl": {"start": 1, "stop": 20, "count": 200}}
    reply = http.post("/v1/ring-array", json=spec | sweep)
    assert pointers(reply) == ["/rings"]
    assert "max_memory_bytes" in reply.json()["detail"]


def test_a_million_heights_are_costed_with_their_summary(http):
    grid = {"x_m": 0, "y_m": 0, "z_m": {"start": 0.01, "stop": 1, "count": 10**6}}
    reply = http.post("/v1/loop-field", json=LOOP | {"grid": grid})
    assert pointers(reply) == ["/grid"]
    assert "max_memory_bytes" in reply.json()["detail"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_job_that_passes_the_memory_limit_fails_once_and_its_process_goes_on(service, http):
    process = service.computing("long")
    span = {"start": -0.2, "stop": 0.2, "count": 3000}
    spec = LOOP | {"grid": {"x_m": span, "y_m": span, "z_m": 0.1}}
    jobs = [end(http, queue_unchecked(service, each)) for each in (spec, LOOP)]
    assert (jobs[0]["error"]["code"], jobs[0]["attempts"]) == ("out_of_memory", 1)
    assert f"max_memory_bytes, {STRICT_MEMORY}" in jobs[0]["error"]["message"]
    assert jobs[1]["status"] == "succeeded"
    assert service.computing("long") == process
