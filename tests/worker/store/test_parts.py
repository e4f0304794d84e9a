"""A divided job in a real store, with this process standing for the workers."""

from dataclasses import replace
from functools import partial

import numpy as np
import orjson
import pytest

from benchmarks.cluster import Cluster
from tests.jobs import loop_spec
from tests.programs import program
from worker.contract.parts import Part
from worker.running.execution import run_next
from worker.store import Holder, NewJob

SPEC = {"kind": "loop-field", "spec": loop_spec(2), "vary": {"/drive/voltage_v": [1, 2, 3]}}
PARTS = [Part(member, member + 1, 0.1, 1 / 3, 10**5) for member in range(3)]
SWEEP = NewJob("sweep", orjson.dumps(SPEC), "long", [], 10**5, 100, None, parts=PARTS)
PLAIN = NewJob("loop-field", orjson.dumps(loop_spec(2)), "long", [], 10**5, 100, None)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("parts")) as cluster:
        cluster.redis(program("redis-server"))
        yield cluster


@pytest.fixture
def store(server):
    store = server.store()
    store.connection.redis.flushall()
    return store


def submitted(store, job):
    return store.submit(job)["id"].decode()


def claimed(store, *queues):
    """What one new process for each of these queues gets."""
    holders = (Holder(store, "worker", f"{queue} {n}") for n, queue in enumerate(queues))
    claims = (holder.claim(queue) for holder, queue in zip(holders, queues, strict=True))
    return [claim and claim.id for claim in claims]


def test_workers_take_parts_side_by_side_and_other_jobs_between_them(store):
    first, second, plain = (submitted(store, job) for job in (SWEEP, SWEEP, PLAIN))
    turns = [f"{first}/0", f"{second}/0", plain, f"{first}/1", f"{second}/1", None]
    assert claimed(store, *["long"] * 5, "quick") == turns


def test_light_parts_go_to_a_quick_worker_only_when_it_has_nothing_else(store):
    sweep = submitted(store, replace(SWEEP, is_light=True))
    plain = submitted(store, replace(PLAIN, queue="quick"))
    turns = [plain, f"{sweep}/0", f"{sweep}/1", f"{sweep}/2", None, None]
    assert claimed(store, "quick", "quick", "long", "quick", "long", "quick") == turns


def test_parts_take_their_room_from_the_sweeps(store):
    submitted(store, SWEEP)
    claimed(store, "long", "long")
    assert store.census().stored_bytes == SWEEP.reserved_bytes


def test_a_member_that_keeps_killing_its_worker_fails_alone(store):
    sweep = submitted(store, SWEEP)
    work = partial(run_next, Holder(store, "worker", "sound"), "long", lambda: None)
    work()
    for _ in range(3):
        assert claimed(store, "long") == [f"{sweep}/1"]
        watch = {"worker": "worker", "holders": {"long 0": False}, "renew": False}
        store.connection.transition("watch", **watch)
    work()
    work()
    result = store.result(sweep)
    assert result.arrays["failed"].tolist() == [0, 1, 0]
    np.testing.assert_allclose(result.arrays["voltage_v"], [1, np.nan, 3])
    assert "(worker_lost)" in result.meta["warnings"][0]["message"]


def test_a_sweep_that_is_lost_while_gathering_keeps_its_parts(store):
    sweep = submitted(store, SWEEP)
    work = partial(run_next, Holder(store, "worker", "sound"), "long", lambda: None)
    for _ in PARTS:
        work()
    assert claimed(store, "long") == [sweep]
    store.connection.transition("watch", worker="worker", holders={"long 0": False}, renew=False)
    assert float(store.read("job", sweep)["progress"]) == 0.99
    work()
    assert store.result(sweep).arrays["voltage_v"].real.tolist() == [1, 2, 3]
    assert not store.parts(sweep)
