import subprocess
import sys

import httpx
import numpy as np
import pytest

from nearfield import Client, JobError, NearfieldError, RequestError
from tests import nec
from tests.jobs import LOOP, slow_spec
from worker.kinds import KINDS


def test_numpy_goes_in_and_comes_out(client):
    x, y, h = nec.plane("square-loop", "H", 0.01)
    scan = {"x_m": x, "y_m": y, "z_m": np.float32(0.01), "hx": h[0], "hy": h[1]}
    result = client.run(
        "pws", {"frequency_hz": 13.56e6, "scan": scan, "heights_m": np.array([0.05])}
    )
    assert nec.relative_error(result["hz"][0], nec.plane("square-loop", "H", 0.05)[2][2]) < 0.008
    assert (result.units["hz"], result.warnings[0]["code"]) == ("A/m", "coarse_sampling")
    assert next(client.jobs())["spec"] is None


def test_errors_carry_the_servers_message(client):
    with pytest.raises(RequestError, match="/frequency_hz: Input should be greater") as refused:
        client.run("loop-field", {**LOOP, "frequency_hz": 0})
    with pytest.raises(JobError, match="Try more elements") as failed:
        client.run(
            "etc-synthesis",
            {
                **KINDS["etc-synthesis"].example,
                "method": "published",
                "array": {"nx": 2, "ny": 2, "dx_wl": 0.6, "dy_wl": 0.6},
            },
        )
    with pytest.raises(RequestError, match="length_unit"):
        client.upload(b"x,y,z,hx\n" + b"10,20,5,1+1i\n" * 9)
    assert (refused.value.status, failed.value.code) == (422, "infeasible")


def test_waiting_reports_progress_and_a_job_can_be_cancelled(client):
    job, seen = client.submit("loop-field", slow_spec(100)), []

    def cancel_once_under_way(now):
        seen.append(now["progress"])
        if now["progress"] > 0:
            client.cancel(now)

    assert client.wait(job, progress=cancel_once_under_way)["status"] == "cancelled"
    assert 0 < seen[-1] < 1


def test_a_lost_reply_is_retried_without_a_second_job(client, monkeypatch):
    send, replies = httpx.Client.request, []

    def lose_the_first_reply(*arguments, **options):
        replies.append(send(*arguments, **options))
        if len(replies) == 1:
            raise httpx.ReadError("the connection broke")
        return replies[-1]

    monkeypatch.setattr(httpx.Client, "request", lose_the_first_reply)
    assert client.submit("loop-field", LOOP)["id"] == replies[0].json()["id"]
    assert len(replies) == 2


def test_a_url_without_a_scheme_is_explained():
    with pytest.raises(NearfieldError, match="must start with http"):
        Client("127.0.0.1:8000")


def test_the_client_imports_without_numerics_or_unix_modules():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['fcntl', 'resource', 'scipy', 'numba', "
        "'nfcore', 'pydantic']));"
        "from service.client import Client; Client().close()"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
