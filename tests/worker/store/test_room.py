"""Reservations and real sizes, on a real Redis. The test itself holds the jobs."""

import httpx
import numpy as np
import pytest

from benchmarks.cluster import Cluster
from benchmarks.running import eventually
from nfcore.errors import NearfieldError
from tests.jobs import LOOP, loop_spec, submit
from tests.programs import program
from worker.contract.datasets import Dataset
from worker.kinds import KINDS
from worker.settings import Settings
from worker.store import Holder, NewJob, Store, StoreFullError

CAPACITY = 40_000_000


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("room"), max_store_bytes=CAPACITY) as running:
        running.redis(program("redis-server"))
        running.url = running.api(quick_seconds=KINDS["loop-field"].cost(*_LOOP).seconds * 1.01)
        yield running


_LOOP = (KINDS["loop-field"].spec.model_validate(LOOP), None)


@pytest.fixture
def holder(cluster):
    settings = Settings(**cluster.settings, room_wait_s=0, lease_s=600)
    store = Store(settings, timeout=30)
    store.connection.redis.flushdb()
    return Holder(store, "test", "test:1")


@pytest.fixture
def http(cluster, holder):
    with httpx.Client(base_url=cluster.url, trust_env=False, timeout=120) as client:
        yield client


def finish(http, holder, *, padding=0, **meta):
    """A quick job that ends with a result larger than its estimate."""
    job_id, result = submit(http, "loop-field", LOOP), KINDS["loop-field"].compute(LOOP)
    arrays = {**result.arrays, "hx": np.zeros(padding, np.uint8)} if padding else result.arrays
    assert holder.succeed(holder.claim("quick"), Dataset.of({**result.meta, **meta}, arrays))
    return job_id


@pytest.mark.parametrize("count", [180, 500])
def test_a_long_backlog_leaves_room_for_quick_jobs_and_is_named_as_the_cause(http, count):
    while (reply := http.post("/v1/loop-field", json=loop_spec(count))).status_code == 202:
        assert reply.json()["queue"] == "long"
    assert (reply.status_code, reply.json()["code"]) == (503, "store_full")
    assert "have reserved" in reply.json()["detail"]
    assert "Delete" not in reply.json()["detail"]
    for _ in range(10):
        assert http.post("/v1/loop-field", json=LOOP).json()["queue"] == "quick"


def test_one_long_job_may_take_nearly_the_whole_store(http, holder):
    submit(http, "loop-field", loop_spec(880))
    assert holder.store.census().stored_bytes > 0.9 * CAPACITY


def test_a_store_full_of_results_says_to_delete_some(http, holder):
    job_id = finish(http, holder, padding=30_000_000)
    assert holder.store.census().stored_bytes == pytest.approx(30_000_000, rel=0.01)
    assert "Delete results" in http.post("/v1/loop-field", json=loop_spec(500)).json()["detail"]
    http.delete(f"/v1/jobs/{job_id}")
    submit(http, "loop-field", loop_spec(500))


@pytest.mark.parametrize(
    ("excess", "code"),
    [
        ({"padding": 41_000_000}, "too_large"),
        ({"summary": {"text": "x" * 9_000_000}}, "too_large"),
        ({"padding": 25_000_000}, "store_full"),
    ],
    ids=["arrays", "summary", "beside another"],
)
def test_a_result_is_held_to_the_limit_by_its_real_size(http, holder, excess, code):
    finish(http, holder, padding=20_000_000)
    with pytest.raises(NearfieldError) as refusal:
        finish(http, holder, **excess)
    assert refusal.value.code == code
    assert len(holder.store.connection.redis.keys("nearfield:blob:*")) == 1


def test_lists_and_events_stay_small_whatever_a_job_holds(http, holder):
    summary = {"rows": [{"warnings": [], "summary": ',"warnings":'}] * 60_000}
    warnings = [{"code": "many", "message": 'a,"summary":'}] * 5000
    small, large = finish(http, holder), finish(http, holder, summary=summary, warnings=warnings)
    failed = submit(http, "loop-field", LOOP)
    claim = holder.claim("quick")
    holder.report(claim, 0.5, "step" * 10**6)
    assert len(http.get("/v1/jobs").content) < 20_000
    holder.fail(claim, "error", "words" * 10**6)

    listing = http.get("/v1/jobs")
    assert len(listing.content) < 20_000
    jobs = {job["id"]: job for job in listing.json()["jobs"]}
    assert jobs[small] == http.get(f"/v1/jobs/{small}").json()
    assert (jobs[large]["summary"], jobs[large]["warnings"][0]["code"]) == (None, "abridged")
    for job_id in (large, failed):
        assert len(http.get(f"/v1/jobs/{job_id}/events").content) < 10_000

    result = jobs[large]["links"]["result"]
    for whole in (http.get(jobs[large]["links"]["self"]).json(), http.get(result).json()):
        assert (whole["summary"], whole["warnings"]) == (summary, warnings)
    tables = [http.get(f"/v1/jobs/{job}/result?format=csv&arrays=hz") for job in (small, large)]
    assert len(tables[0].text.splitlines()) == len(tables[1].text.splitlines()) > 1000


def test_a_bulky_spec_and_summary_pass_through_no_script_and_leave_nothing(http, holder):
    store, redis = holder.store, holder.store.connection.redis
    spec, meta = b'"%s"' % (b"0123456789" * 450_000), {"rows": ["é"] * 10**6}
    job = NewJob("loop-field", spec, "quick", [], 0, 100, None)
    job_id = store.submit(job)["id"].decode()
    with pytest.raises(StoreFullError):
        store.submit(job)
    claim = holder.claim("quick")
    assert holder.succeed(claim, Dataset.of(meta, {}))
    assert claim.spec == spec
    assert store.result(job_id).meta == meta | {"spec": spec[1:-1].decode()}
    assert max(map(len, redis.hvals(f"nearfield:job:{job_id}"))) < 1000
    store.delete("job", job_id)
    eventually(lambda: not redis.keys("nearfield:blob:*"))


def test_the_sweep_calls_a_worker_to_a_job_whose_call_an_earlier_release_holds(http, holder):
    redis = holder.store.connection.redis
    submit(http, "loop-field", LOOP)
    redis.hset("unacked", "tag", redis.rpop("nearfield:calls:quick"))
    eventually(lambda: redis.llen("nearfield:calls:quick"))
