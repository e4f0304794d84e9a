"""Requests and waits that the service's tests share."""

from benchmarks.running import eventually
from worker.kinds import KINDS

KEY, PREFIX = "the-labs-own-key", "/tools/v1/nearfield"
STRICT_MEMORY = 300_000_000
WAIT = {"Prefer": "wait=100"}
LOOP = KINDS["loop-field"].example


def loop_spec(count, heights=1, **changes):
    span = {"start": -0.2, "stop": 0.2, "count": count}
    z = {"start": 0.01, "stop": 0.1, "count": heights} if heights > 1 else [0.01]
    return {**LOOP, "grid": {"x_m": span, "y_m": span, "z_m": z}, **changes}


def slow_spec(heights):
    """About a quarter of a second for each height, in the long queue from five on."""
    circle = {"shape": "circle", "radius_m": 0.07, "wire_radius_m": 0.001}
    return loop_spec(240, heights, loop=circle)


# One call into the solver holds the interpreter for many seconds.
NATIVE = {
    **KINDS["etc-synthesis"].example,
    "array": {"nx": 40, "ny": 32, "dx_wl": 0.6, "dy_wl": 0.6},
    "coverage": {"shape": "circle", "center_m": [0.3, 3.25], "diameter_m": 3.5},
}


def submit(http, kind, spec, **request):
    reply = http.post(f"/v1/{kind}", json=spec, **request)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def run(http, kind, spec):
    job = http.post(f"/v1/{kind}", json=spec, headers=WAIT).json()
    assert job["status"] == "succeeded", job
    return job


def reach(http, job_id, *statuses, seconds=60, **fields):
    """The job once it has one of the statuses, and the given fields."""

    def check():
        job = http.get(f"/v1/jobs/{job_id}").json()
        return job.get("status") in statuses and fields.items() <= job.items() and job

    return eventually(check, seconds)


def end(http, job_id):
    return reach(http, job_id, "succeeded", "failed", "cancelled")


def pointers(reply):
    assert reply.headers["content-type"] == "application/problem+json"
    return [error["pointer"] for error in reply.json()["errors"]]
