import json
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from benchmarks.running import eventually
from tests.jobs import LOOP, NATIVE, WAIT, end, loop_spec, pointers, reach, run, slow_spec, submit
from worker.kinds import KINDS

ETC = KINDS["etc-synthesis"].example


@pytest.fixture
def blocker(http):
    """A job that keeps the long queue's worker busy."""
    job_id = submit(http, "loop-field", slow_spec(200))
    reach(http, job_id, "running")
    yield job_id
    http.delete(f"/v1/jobs/{job_id}")


def test_a_job_is_accepted_then_awaited_with_its_defaults_filled_in(http):
    reply = http.post("/v1/loop-field", json=LOOP)
    job = http.get(reply.headers["location"], headers=WAIT).json()
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    assert (job["status"], job["progress"], job["spec"]["loop"]["turns"]) == ("succeeded", 1, 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    assert http.post("/v1/loop-field", json=LOOP, headers=WAIT).status_code == 200


@pytest.mark.parametrize(
    ("kind", "changes", "pointer", "words"),
    [
        ("loop-field", {"frequency_hz": -1}, "/frequency_hz", "greater than"),
        ("loop-field", {"frequency_hz": True}, "/frequency_hz", "true or false"),
        ("loop-field", {"colour": 1}, "/colour", "no such field"),
        ("loop-field", {"loop": {"shape": "blob"}}, "/loop/shape", "'circle'"),
        (
            "loop-field",
            {"loop": {"shape": "circle", "radius_m": 1}},
            "/loop/wire_radius_m",
            "either",
        ),
        ("loop-field", {"drive": {}}, "/drive", "either"),
        ("loop-field", {"grid": {**LOOP["grid"], "z_m": [0, "high"]}}, "/grid/z_m/1", "number"),
        ("loop-field", loop_spec(5000, 9), "/grid", "max_points is 20000000"),
        ("pws", {"scan": {"scan_id": "0" * 32}}, "/scan/scan_id", "no scan"),
        ("pws", {"heights_m": [-1]}, "/heights_m", "above the source"),
        ("ring-array", {"focal_distance_m": 1}, "/focal_distance_m", "not both"),
        ("ring-array", {"rings": [{"elements": 4, "radius_wl": 1}] * 2}, "/rings", "overlaps"),
        ("etc-synthesis", {"guard": {**ETC["guard"], "diameter_m": 2}}, "/guard", "enclose"),
        ("rfid-coverage", {"tag_heights_m": [6]}, "/tag_heights_m", "below the array"),
    ],
)
def test_a_bad_spec_is_refused_by_its_field_before_anything_is_queued(
    http, kind, changes, pointer, words
):
    newest = http.get("/v1/jobs", params={"limit": 1}).json()["jobs"]
    reply = http.post(f"/v1/{kind}", json={**KINDS[kind].example, **changes})
    assert (reply.status_code, pointers(reply)) == (422, [pointer])
    assert words in reply.json()["detail"]
    assert [j["id"] for j in http.get("/v1/jobs", params={"limit": 1}).json()["jobs"]] == [
        j["id"] for j in newest
    ]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b"{", "invalid_json"),
        (b'{"a": 1, "a": 2}', "invalid_json"),
        (b"[" * 100_000, "too_deep"),
        (b'{"\\ud800": 1, "frequency_hz": NaN}', "invalid_spec"),
        (b"[]", "invalid_spec"),
    ],
    ids=["cut", "repeat", "deep", "surrogate", "list"],
)
def test_a_malformed_body_is_a_problem(http, body, code):
    reply = http.post("/v1/loop-field", content=body)
    assert (reply.status_code, reply.json()["code"]) == (422, code)


def test_an_infeasible_design_fails_with_its_code_and_has_no_result(http):
    spec = {**ETC, "method": "published", "array": {**ETC["array"], "nx": 6}}
    job = http.post("/v1/etc-synthesis", json=spec, headers=WAIT).json()
    assert (job["status"], job["error"]["code"]) == ("failed", "infeasible")
    assert http.get(f"/v1/jobs/{job['id']}/result").status_code == 409


def test_the_list_pages_from_the_newest_and_filters(http):
    ids = [
        run(http, kind, KINDS[kind].example)["id"] for kind in ("pws", "loop-field", "pws", "pws")
    ]
    first = http.get("/v1/jobs", params={"kind": "pws", "status": "succeeded", "limit": 2}).json()
    second = http.get(
        "/v1/jobs", params={"kind": "pws", "limit": 1, "cursor": first["next_cursor"]}
    ).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == [ids[3], ids[2], ids[0]]
    assert pointers(http.get("/v1/jobs", params={"kind": "nothing"})) == ["/kind"]


def test_an_idempotency_key_makes_one_job_and_refuses_another_spec(http):
    def post(spec):
        return http.post(
            "/v1/loop-field", json=spec, headers={"Idempotency-Key": "a:b * é".encode()}
        )

    with ThreadPoolExecutor(8) as pool:
        ids = {reply.json()["id"] for reply in pool.map(post, [LOOP] * 8)}
    assert len(ids) == 1
    assert post(loop_spec(3)).json()["code"] == "idempotency_mismatch"
    assert http.delete(f"/v1/jobs/{ids.pop()}").status_code == 204
    assert post(loop_spec(3)).status_code == 202


def test_progress_streams_as_events_that_end_with_the_job(http):
    job_id = submit(http, "loop-field", slow_spec(6))
    lines = http.get(f"/v1/jobs/{job_id}/events").text.splitlines()
    jobs = [json.loads(line.removeprefix("data: ")) for line in lines if line.startswith("data: ")]
    progress = [job["progress"] for job in jobs]
    assert progress == sorted(progress)
    assert any(0 < fraction < 1 for fraction in progress)
    assert ([line for line in lines if line.startswith("event")][-1], jobs[-1]["status"]) == (
        "event: done",
        "succeeded",
    )


def test_waiters_are_told_of_a_jobs_end_and_of_nothing_before(service, http):
    """They also poll, which would hide a lost announcement from every other test."""
    with service.store().connection.redis.pubsub() as channel:
        channel.subscribe("nearfield:ends")
        assert channel.get_message(timeout=30)["type"] == "subscribe"
        job_id = submit(http, "loop-field", slow_spec(2))
        while channel.get_message(timeout=60)["data"] != job_id.encode():
            pass
    assert http.get(f"/v1/jobs/{job_id}").json()["status"] == "succeeded"


def test_quick_jobs_pass_long_ones_and_a_cancelled_job_never_runs(http, blocker):
    waiting = submit(http, "loop-field", slow_spec(8))
    assert run(http, "loop-field", LOOP)["queue"] == "quick"
    assert http.get(f"/v1/jobs/{blocker}").json()["status"] == "running"
    for job_id in (waiting, blocker):
        assert http.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    assert run(http, "loop-field", slow_spec(5))["queue"] == "long"
    assert reach(http, waiting, "cancelled")["attempts"] == 0


def test_cancelling_inside_native_code_kills_only_that_jobs_process(service, http):
    stuck = submit(http, "etc-synthesis", NATIVE)
    reach(http, stuck, "running", step="Exchange round 1")
    (process,), following = service.computing("long"), submit(http, "loop-field", slow_spec(5))
    http.post(f"/v1/jobs/{stuck}/cancel")
    eventually(lambda: not process.is_running())
    assert (end(http, following)["status"], end(http, following)["attempts"]) == ("succeeded", 1)
    assert end(http, stuck)["status"] == "cancelled"


def test_a_job_fails_at_its_time_limit(http):
    job = end(http, submit(http, "loop-field", slow_spec(200), params={"time_limit_s": 0.3}))
    assert job["error"]["code"] == "time_limit"


def test_a_result_expires_unless_it_is_kept(http):
    brief, kept = (run(http, "loop-field", loop_spec(3))["links"]["self"] for _ in range(2))
    for link in (kept, brief):
        http.put(f"{link}/expiry", json={"ttl_s": 3})
    assert http.put(f"{kept}/expiry", json={"ttl_s": None}).json()["expires_at"] is None
    eventually(lambda: http.get(brief).status_code == 404)
    assert http.get(f"{kept}/result").status_code == 200


def test_a_scan_outlives_its_expiry_while_a_job_needs_it(http, nec_dir, blocker):
    links = [
        http.post("/v1/scans", content=(nec_dir / "turned-loop.out").read_bytes()).headers[
            "location"
        ]
        for _ in range(2)
    ]
    scan = {"scan_id": links[0].rpartition("/")[2], "z_m": 0.01}
    job_id = submit(
        http, "pws", {"scan": scan, "heights_m": {"start": 0.02, "stop": 0.1, "count": 300}}
    )
    for link in links:
        http.put(f"{link}/expiry", json={"ttl_s": 0.01})
    eventually(lambda: http.get(links[1]).status_code == 404)
    assert http.delete(links[0]).json()["code"] == "in_use"
    http.delete(f"/v1/jobs/{blocker}")
    assert end(http, job_id)["status"] == "succeeded"
    eventually(lambda: http.get(links[0]).status_code == 404)


def test_deleting_a_job_frees_all_that_it_took(service, http):
    store = service.store()
    eventually(lambda: not any(store.census().queued.values()) and not store.census().running)
    before = store.census().stored_bytes
    job = run(http, "loop-field", loop_spec(200))
    assert store.census().stored_bytes - before > 48 * 200**2
    assert http.delete(job["links"]["self"]).status_code == 204
    assert store.census().stored_bytes == before
    assert store.connection.redis.keys(f"*{job['id']}*") == []
    assert http.get(job["links"]["result"]).status_code == 404


def test_metrics_and_logs_account_for_a_job(service, http):
    job = run(http, "loop-field", LOOP)
    metrics = http.get("/metrics").text
    assert 'nearfield_jobs_finished_total{kind="loop-field",status="succeeded"}' in metrics
    assert 'nearfield_workers{queue="long"}' in metrics
    assert job["id"] not in metrics
    eventually(lambda: f"job={job['id']} succeeded" in service.command.log)


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "rebound.example"}, "foreign_host"),
        ({"Host": "localhost.rebound.example"}, "foreign_host"),
        ({"Origin": "http://site.example"}, "cross_site"),
        ({"Origin": "http://127.0.0.1:1"}, "cross_site"),
        ({"Origin": "null"}, "cross_site"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross_site"),
    ],
)
def test_other_sites_are_turned_away(service, headers, code):
    reply = httpx.post(f"{service.url}/v1/loop-field", json=LOOP, headers=headers, trust_env=False)
    assert (reply.status_code, reply.json()["code"]) == (403, code)
