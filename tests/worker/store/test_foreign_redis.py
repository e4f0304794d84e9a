"""One API and one worker on a Redis that has a password, an ACL, a limit and another tenant."""

import json
import re
import subprocess

import httpx
import pytest
import redis

from benchmarks.cluster import Cluster
from benchmarks.running import COMMAND, environment, eventually
from tests.jobs import LOOP, end, loop_spec, reach, run, submit
from tests.layouts import CSV
from tests.programs import program
from worker.running.queues import celery_queue, create_celery, wake
from worker.settings import Settings
from worker.store import Store

RULES = ("~nearfield:*", "&nearfield:*", "+@all", "-@dangerous")
PASSWORD, QUOTED = "p@ss/word", "p%40ss%2Fword"
ROOM_WAIT_S = 8


def tenants_message(admin):
    """What another Celery application leaves while one of its tasks has run for a long time."""
    message = {"body": "", "headers": {}, "properties": {"delivery_info": {}}}
    admin.hset("unacked", "tag", json.dumps([message, "", "celery"]))
    admin.zadd("unacked_index", {"tag": 1})


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(
        tmp_path_factory.mktemp("redis"), quick_seconds=1e6, room_wait_s=ROOM_WAIT_S
    ) as running:
        user = ("--user", "near", "on", f">{PASSWORD}", *RULES)
        running.redis(program("redis-server"), "--requirepass", PASSWORD, *user)
        address = f"127.0.0.1:{running.port}"
        running.settings["redis_url"] = f"redis://near:{QUOTED}@{address}?db=3&socket_keepalive=1"
        with redis.Redis("127.0.0.1", running.port, db=3, password=PASSWORD) as running.admin:
            tenants_message(running.admin)
            running.worker("worker", "--queue", "quick")
            running.url = running.api()
            yield running


@pytest.fixture(scope="module")
def http(cluster):
    with httpx.Client(base_url=cluster.url, trust_env=False, timeout=120) as client:
        eventually(lambda: cluster.store().workers("quick"), 180)
        eventually(lambda: client.get("/healthz").is_success)
        yield client


@pytest.fixture
def admin(cluster):
    yield cluster.admin
    cluster.admin.config_set("maxmemory", 0)
    cluster.admin.execute_command("ACL", "SETUSER", "near", "reset", "on", f">{PASSWORD}", *RULES)


def await_log(cluster, name, words):
    eventually(lambda: words in cluster.commands[name].log)


def test_a_narrow_acl_serves_jobs_and_uploads_and_is_never_overstepped(http, admin):
    job = run(http, "loop-field", LOOP)
    assert http.get(job["links"]["result"]).is_success
    assert http.post("/v1/scans", files={"file": CSV}).status_code == 201
    assert "nearfield_store_up 1" in http.get("/metrics").text
    assert {entry["object"] for entry in admin.acl_log(100)} <= {"info"}


@pytest.mark.slow
def test_another_tenants_keys_are_left_alone_even_with_no_acl(cluster, http, admin):
    admin.execute_command("ACL", "SETUSER", "near", "allkeys")
    cluster.kill("worker")
    cluster.start("worker")
    run(http, "loop-field", LOOP)
    foreign = {name for name in admin.scan_iter() if not name.startswith(b"nearfield:")}
    assert foreign == {b"unacked", b"unacked_index"}
    assert admin.zscore("unacked_index", "tag") == 1


@pytest.mark.parametrize(
    "form",
    [
        "redis://:{password}@{address}/5",
        "redis://{address}?db=5&password={password}",
        "redis://{address}/5?username=near&password={password}&socket_keepalive=true",
        "redis://:{password}@{address}/5?decode_responses=True&protocol=3&client_name=lab",
        "redis://:{password}@{address}/5?health_check_interval=3&retry_on_timeout=yes",
        "unix://{socket}?db=5&password={password}",
        "unix://near:{password}@{socket}?db=5&socket_timeout=9",
    ],
)
def test_calls_reach_the_database_that_redis_py_reads_from_a_url(cluster, form):
    url = form.format(password=QUOTED, address=f"127.0.0.1:{cluster.port}", socket=cluster.socket)
    settings = Settings(redis_url=url)
    with redis.Redis("127.0.0.1", cluster.port, db=5, password=PASSWORD) as fifth:
        fifth.flushdb()
        with create_celery(settings, timeout=30) as celery:
            assert wake(celery, "long")
        assert fifth.keys() == [celery_queue("long").encode()]
    assert Store(settings, timeout=30).connection.redis.type(celery_queue("long")) == b"list"


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("redis://near:secret@{address}", "user name and password"),
        ("redis://:{password}@{address}/99", "lacks the database"),
        ("redis://:secret/@{address}", "percent-encode"),
        ("redis://:secret@{address}?colour=red", "colour"),
    ],
)
def test_a_worker_with_a_wrong_url_says_so_in_one_line_and_exits(cluster, form, words):
    url = form.format(password=QUOTED, address=f"127.0.0.1:{cluster.port}")
    done = subprocess.run(
        [COMMAND, "worker"],
        env=environment(redis_url=url),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert words in done.stderr
    assert "secret" not in done.stderr


@pytest.mark.parametrize(
    ("rules", "code"),
    [
        (("resetkeys", "~other:*"), "store_forbidden"),
        (("resetkeys", "%R~nearfield:*"), "store_forbidden"),
        (("-@scripting",), "store_forbidden"),
        (("resetpass", ">another"), "store_unauthenticated"),
    ],
)
def test_a_store_that_refuses_is_told_from_an_absent_one(cluster, http, admin, rules, code):
    admin.execute_command("ACL", "SETUSER", "near", *rules)
    admin.client_kill_filter(user="near")
    for reply in (http.get("/readyz"), http.post("/v1/loop-field", json=LOOP)):
        assert (reply.status_code, reply.json()["code"]) == (503, code)
    for name in ("api", "worker"):
        await_log(cluster, name, code)
        assert not re.search("p@ss|p%40ss", cluster.commands[name].log)


def test_at_maxmemory_work_is_refused_and_reading_deleting_and_expiry_go_on(cluster, http, admin):
    kept, expiring = (run(http, "loop-field", LOOP)["links"] for _ in range(2))
    admin.config_set("maxmemory", 1)
    for reply in (
        http.get("/readyz"),
        http.post("/v1/loop-field", json=LOOP),
        http.post("/v1/scans", files={"file": CSV}),
    ):
        assert (reply.status_code, reply.json()["code"]) == (503, "store_full")
        assert "maxmemory" in reply.json()["detail"]
    assert http.get(kept["result"]).is_success
    assert http.get("/v1/jobs").is_success
    assert http.delete(kept["self"]).status_code == 204
    assert http.put(f"{expiring['self']}/expiry", json={"ttl_s": 0.01}).is_success
    eventually(lambda: http.get(expiring["self"]).status_code == 404)
    for name in ("api", "worker"):
        await_log(cluster, name, "store_full: Redis has reached its maxmemory")


def waiting_job(http, admin):
    """A job whose result of 48 MB meets the limit when a part is written."""
    admin.config_set("maxmemory", admin.info("memory")["used_memory"] + 20_000_000)
    job_id = submit(http, "loop-field", loop_spec(1000))
    eventually(lambda: "maxmemory" in (http.get(f"/v1/jobs/{job_id}").json()["step"] or ""))
    return job_id


def test_a_result_with_no_room_says_so_and_is_stored_when_there_is(cluster, http, admin):
    job_id = waiting_job(http, admin)
    admin.config_set("maxmemory", 0)
    assert reach(http, job_id, "succeeded")["attempts"] == 1
    assert f"job={job_id} waits for room" in cluster.commands["worker"].log


@pytest.mark.slow
def test_a_result_that_never_gets_room_fails_with_the_cause_and_leaves_none_taken(http, admin):
    job = end(http, waiting_job(http, admin))
    assert job["error"]["code"] == "store_full"
    assert "maxmemory" in job["error"]["message"]
    assert admin.keys(f"nearfield:blob:{job['id']}*") == []
    run(http, "loop-field", LOOP)
