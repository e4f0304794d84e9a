"""A job that was answered with 202 reaches one final state, and its result is whole or absent."""

import io
import re
import signal
import subprocess
import time
from collections import Counter

import numpy as np
import psutil
import pytest

from benchmarks.running import COMMAND, Service, environment, eventually, kill
from tests.jobs import LOOP, end, loop_spec, reach, run, slow_spec, submit
from tests.nec import relative_error
from worker.kinds import KINDS

LEASE_S = 3
VICTIMS = ["child", "worker", "api", "store", pytest.param("everything", marks=pytest.mark.slow)]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Every job goes to the long queue. A short lease keeps the many recoveries quick."""
    folder = tmp_path_factory.mktemp("too-long-for-a-socket-" * 2) / ("x" * 60)
    folder.mkdir()
    with Service(folder, quick_seconds=1e-9, lease_s=LEASE_S, stop_grace_s=0.5) as running:
        yield running


@pytest.fixture
def http(service):
    service.await_ready()
    return service.http


def strike(service, victim):
    if victim == "child":
        kill(*service.computing("long"))
    elif victim == "everything":
        kill(*service.command.family())
        service.command.process.wait()
        service.start()
    else:
        part = service.part("long worker" if victim == "worker" else victim)
        kill(part, *part.children(recursive=True))


def assert_ended_once_and_whole(service, job_id, spec, finished_before):
    job = end(service.http, job_id)
    assert job["status"] == "succeeded"
    assert sum(service.store().census().finished.values()) == finished_before + 1
    with np.load(
        io.BytesIO(service.http.get(f"/v1/jobs/{job_id}/result?format=npz").content)
    ) as archive:
        hz = archive["hz"]
    corner = {**spec, "grid": {**spec["grid"], "z_m": 0.1, "y_m": 0.2}}
    assert (
        relative_error(hz[-1, -1], KINDS["loop-field"].compute(corner).arrays["hz"].ravel()) < 1e-12
    )
    service.http.delete(f"/v1/jobs/{job_id}")
    return job


def test_a_job_computes_on_while_its_store_is_killed(service, http):
    before = sum(service.store().census().finished.values())
    job_id = submit(http, "loop-field", slow_spec(5))
    reach(http, job_id, "running")
    strike(service, "store")
    assert assert_ended_once_and_whole(service, job_id, slow_spec(5), before)["attempts"] == 1


def catch_storing(service, spec):
    """A job whose process is suspended with part of its result written."""
    redis, (process,) = service.store().connection.redis, service.computing("long")
    while True:
        job_id = submit(service.http, "loop-field", spec)
        while not redis.exists(f"nearfield:blob:{job_id}:1"):
            pass
        process.suspend()
        if redis.hlen(f"nearfield:blob:{job_id}:1") < 40:
            return job_id, process
        process.resume()
        end(service.http, job_id)


@pytest.mark.parametrize("victim", VICTIMS)
def test_a_kill_with_one_job_storing_and_one_queued_loses_neither(service, http, victim):
    spec = loop_spec(500, 4)
    run(http, "loop-field", LOOP)
    job_id, process = catch_storing(service, spec)
    before = sum(service.store().census().finished.values())
    assert http.get(f"/v1/jobs/{job_id}/result").status_code == 409
    queued = submit(http, "loop-field", loop_spec(9, 2))
    assert http.get(f"/v1/jobs/{queued}").json()["status"] == "queued"
    strike(service, victim)
    if victim in ("api", "store"):
        process.resume()
    reach(http, queued, "succeeded", seconds=30)
    job = assert_ended_once_and_whole(service, job_id, spec, before + 1)
    assert job["attempts"] == (1 if victim in ("api", "store") else 2)
    assert service.store().connection.redis.keys(f"*{job_id}*") == []


def test_a_job_whose_call_is_lost_still_runs(service, http):
    worker, redis = service.part("long worker"), service.store().connection.redis
    worker.suspend()
    ids = [submit(http, "loop-field", LOOP) for _ in range(3)]
    assert redis.delete("nearfield:calls:long") == 1
    worker.resume()
    assert [end(http, job_id)["status"] for job_id in ids] == ["succeeded"] * 3


@pytest.mark.slow
def test_a_job_that_keeps_killing_its_worker_fails_after_three_tries(service, http):
    job_id = submit(http, "loop-field", slow_spec(100))
    for attempt in (1, 2, 3):
        reach(http, job_id, "running", attempts=attempt)
        kill(*service.computing("long"))
    job = end(http, job_id)
    assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", "worker_lost", 3)


def test_a_job_that_outlasts_its_lease_and_a_frozen_store_runs_once(service, http):
    job_id, store = submit(http, "loop-field", slow_spec(5)), service.part("store")
    reach(http, job_id, "running")
    # Its process is then as silent as in a long call into native code.
    (process,) = service.computing("long")
    process.suspend()
    time.sleep(LEASE_S + 0.5)
    store.suspend()
    process.resume()
    try:
        replies = [
            http.get("/readyz"),
            http.post("/v1/loop-field", json=LOOP),
            http.get("/v1/jobs"),
        ]
    finally:
        store.resume()
    assert {(reply.status_code, "retry-after" in reply.headers) for reply in replies} == {
        (503, True)
    }
    assert (end(http, job_id)["status"], end(http, job_id)["attempts"]) == ("succeeded", 1)


def test_readiness_follows_a_queues_workers(service, http):
    worker = service.part("quick worker")
    worker.suspend()
    try:
        assert "quick" in eventually(lambda: http.get("/readyz").json().get("detail"))
        assert http.get("/healthz").status_code == 200
    finally:
        worker.resume()


def test_a_folder_or_port_in_use_is_refused_in_one_line(service, tmp_path):
    for arguments, words in [
        (["--port", "0", "--data-dir", str(service.data)], "in use by another nearfield"),
        (
            ["--port", str(service.port), "--data-dir", str(tmp_path)],
            f"Port {service.port} is in use",
        ),
        (["--host", "0.0.0.0", "--data-dir", str(tmp_path)], "needs an API key"),
    ]:
        done = subprocess.run(
            [COMMAND, "serve", *arguments],
            capture_output=True,
            text=True,
            env=environment(),
            timeout=60,
        )
        assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
        assert words in done.stderr


@pytest.mark.parametrize(
    "number", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)]
)
def test_a_stop_leaves_no_process_and_the_next_start_resumes(service, http, number):
    kept, interrupted = run(http, "loop-field", LOOP), submit(http, "loop-field", slow_spec(8))
    reach(http, interrupted, "running")
    family = service.command.family()
    service.command.process.send_signal(number)
    assert service.command.process.wait(30) == (0 if number == signal.SIGINT else -number)
    if number == signal.SIGINT:
        eventually(
            lambda: not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in family),
            5,
        )
    service.start()
    assert not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in family)
    assert http.get(kept["links"]["self"]).json() == kept
    assert end(http, interrupted)["status"] == "succeeded"


def slow_sweep(members):
    """Each member is a part of its own."""
    volts = list(range(1, members + 1))
    spec = {"kind": "loop-field", "spec": slow_spec(1), "vary": {"/drive/voltage_v": volts}}
    return spec | {"keep": ["hz"]}


def await_members(http, job_id):
    eventually(lambda: http.get(f"/v1/jobs/{job_id}").json()["progress"] > 0.3)


def started(service, job_id):
    return Counter(map(int, re.findall(rf"job={job_id}/(\d) kind", service.command.log)))


def assert_leaves_nothing(service, job_id, stored_before):
    service.http.delete(f"/v1/jobs/{job_id}")
    store = service.store()
    eventually(lambda: not list(store.connection.redis.scan_iter(f"*{job_id}*")))
    assert store.census().stored_bytes == stored_before


@pytest.mark.parametrize("victim", ["child", pytest.param("everything", marks=pytest.mark.slow)])
def test_a_sweep_outlives_a_kill_and_repeats_no_finished_member(service, http, victim):
    before = service.store().census()
    job_id = submit(http, "sweep", slow_sweep(6))
    await_members(http, job_id)
    (process,) = service.computing("long")
    process.suspend()
    store = service.store()
    finished = {part.meta["members"][0] for part in store.parts(job_id)}
    # A new start of everything begins a new log.
    earlier = started(service, job_id) if victim == "child" else Counter()
    strike(service, victim)
    assert end(http, job_id)["status"] == "succeeded"
    assert finished
    assert started(service, job_id) - earlier == Counter(set(range(6)) - finished)
    hz = store.result(job_id).arrays["hz"]
    assert relative_error(hz, np.arange(1, 7)[:, None, None, None] * hz[0]) < 1e-12
    assert sum(store.census().finished.values()) == sum(before.finished.values()) + 1
    assert_leaves_nothing(service, job_id, before.stored_bytes)


def test_a_sweep_takes_turns_with_other_jobs_and_has_one_cancel(service, http):
    stored = service.store().census().stored_bytes
    job_id = submit(http, "sweep", slow_sweep(100))
    reach(http, job_id, "running")
    other = run(http, "loop-field", loop_spec(3))
    job = http.get(f"/v1/jobs/{job_id}").json()
    assert (job["status"], job["attempts"]) == ("running", 1)
    assert 0 < job["progress"] < 0.5
    assert re.fullmatch(r"\d+ of 100 members are done", job["step"])
    assert [each["id"] for each in http.get("/v1/jobs?limit=2").json()["jobs"]] == [
        other["id"],
        job_id,
    ]
    assert http.get(f"/v1/jobs/{job_id}%2F0").status_code == 404
    assert http.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    census = service.store().census()
    assert (census.running, census.queued) == (0, {"quick": 0, "long": 0})
    http.delete(other["links"]["self"])
    assert_leaves_nothing(service, job_id, stored)


def test_a_sweeps_time_limit_counts_all_its_members(http):
    job_id = submit(http, "sweep", slow_sweep(100), params={"time_limit_s": 1})
    assert end(http, job_id)["error"]["code"] == "time_limit"
