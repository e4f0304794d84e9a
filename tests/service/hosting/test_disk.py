"""The embedded store on a small disk of its own."""

import os
import shutil
import subprocess
from contextlib import suppress

import psutil
import pytest

from benchmarks.running import Service, eventually
from tests.jobs import LOOP, WAIT, loop_spec, run
from tests.layouts import CSV

SIZE = 200 * 2**20

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disk") / "data"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={SIZE}", "tmpfs", folder]
    if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(scope="module")
def service(disk):
    with Service(disk.parent, stop_grace_s=0) as running:
        yield running


def fill(disk, leaving=0):
    with suppress(OSError), (disk / "other").open("ab", buffering=0) as file:
        while (excess := shutil.disk_usage(disk).free - leaving) > 0:
            file.write(bytes(min(excess, 2**20)))


def run_id(service):
    return service.store().connection.redis.info("server")["run_id"]


def assert_refused_for_the_disk(reply):
    assert (reply.status_code, reply.json()["code"]) == (503, "store_full")
    assert "disk" in reply.json()["detail"]


def test_work_is_refused_before_the_disk_fills_and_deleting_frees_it(service, disk, http):
    store, jobs = run_id(service), []
    while (reply := http.post("/v1/loop-field", json=loop_spec(400), headers=WAIT)).is_success:
        assert reply.json()["status"] == "succeeded"
        jobs.append(reply.json()["links"]["self"])
    assert_refused_for_the_disk(reply)
    assert len(jobs) >= 3
    free = shutil.disk_usage(disk).free
    assert free > 64 * 2**20
    for job in jobs:
        assert http.delete(job).status_code == 204
    eventually(lambda: shutil.disk_usage(disk).free > free + 20_000_000)
    run(http, "loop-field", loop_spec(400))
    assert run_id(service) == store


def test_downloads_and_deletes_go_on_when_others_fill_the_disk(service, disk, http):
    kept, deleted = (run(http, "loop-field", LOOP)["links"] for _ in range(2))
    download = kept["result"] + "?format=npz"
    content = http.get(download).content
    fill(disk)
    eventually(lambda: "is full" in service.command.log)
    eventually(lambda: http.delete(deleted["self"]).status_code in (204, 404))
    assert_refused_for_the_disk(http.get("/readyz"))
    assert_refused_for_the_disk(http.post("/v1/loop-field", json=LOOP))
    assert_refused_for_the_disk(http.post("/v1/scans", files={"file": CSV}))

    # With the ballast's space taken too, a store that starts can only be read, and stays up.
    first = psutil.Process(service.store().connection.redis.info("server")["process_id"])
    first.suspend()
    fill(disk)
    first.kill()
    eventually(lambda: http.get(download).content == content)
    second = run_id(service)

    def is_refused():
        fill(disk)
        return http.put(kept["self"] + "/expiry", json={"ttl_s": None}).status_code == 503

    eventually(is_refused)
    assert_refused_for_the_disk(http.delete(kept["self"]))
    assert http.get(download).content == content
    assert run_id(service) == second

    (disk / "other").unlink()
    service.await_ready()
    run(http, "loop-field", LOOP)
    assert http.get(deleted["self"]).status_code == 404
    eventually((disk / "ballast").exists)
