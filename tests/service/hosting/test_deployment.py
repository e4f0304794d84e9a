"""The commands of ``docker-compose.yml``, run as plain processes on the system's Redis."""

import socket
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml

from benchmarks.running import COMMAND, Command, eventually, kill
from tests.jobs import LOOP, end, reach, slow_spec, submit
from tests.programs import program
from worker.settings import Settings

COMPOSE = yaml.safe_load((Path(__file__).parents[3] / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
FSYNC = "${NEARFIELD_FSYNC:-always}"


def test_compose_publishes_only_the_api_and_that_on_loopback():
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"api": ["${NEARFIELD_BIND:-127.0.0.1}:8000:8000"]}
    assert (
        SERVICES["api"]["environment"]["NEARFIELD_PUBLISHED_ON"] == "${NEARFIELD_BIND:-127.0.0.1}"
    )
    assert all(COMPOSE["networks"][name]["internal"] for name in SERVICES["redis"]["networks"])
    for service in SERVICES.values():
        assert set(service.get("depends_on", ())) <= SERVICES.keys()
        assert service["healthcheck"]["test"]


def test_compose_passes_on_every_setting_that_it_does_not_fix():
    names = {f"NEARFIELD_{name.upper()}" for name in Settings.model_fields}
    fixed = {f"NEARFIELD_{name}" for name in ("HOST", "PORT", "DATA_DIR", "FSYNC")}
    of_access = ("API_KEY", "ALLOW_UNAUTHENTICATED", "ALLOWED_HOSTS", "ROOT_PATH", "PUBLISHED_ON")
    assert SERVICES["api"]["environment"].keys() == names - fixed
    for name in ("worker-quick", "worker-long"):
        missing = names - fixed - SERVICES[name]["environment"].keys()
        assert missing == {f"NEARFIELD_{setting}" for setting in of_access}


@pytest.fixture
def cluster(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with ExitStack() as stack:

        def start(name, executable, arguments):
            log = tmp_path / f"{name}-{len(list(tmp_path.glob('*.log')))}.log"
            command = Command(
                [executable, *arguments],
                log,
                redis_url=f"redis://127.0.0.1:{port}/3",
                lease_s=3,
                stop_grace_s=0,
            )
            stack.callback(command.stop)
            return command

        def launch(name, *more):
            # The one change from the containers: these listen on loopback, on free ports.
            words = [
                {"0.0.0.0": "127.0.0.1", "8000": "0", FSYNC: "always"}.get(word, word)
                for word in SERVICES[name]["command"]
            ]
            return start(
                name, program("redis-server") if name == "redis" else COMMAND, [*words[1:], *more]
            )

        launch("redis", "--bind", "127.0.0.1", "--port", str(port)).await_line("Ready to accept")
        yield (
            launch,
            lambda name: start(
                "check", COMMAND, SERVICES[name]["healthcheck"]["test"][2:]
            ).process.wait(60),
        )


@pytest.mark.slow
def test_two_apis_and_three_workers_share_one_redis(cluster):
    launch, health_check = cluster
    apis = [launch("api") for _ in range(2)]
    assert health_check("worker-quick") == 1
    workers = [launch(name) for name in ("worker-quick", "worker-long", "worker-long")]
    urls = [api.await_line(r"starting on (\S+)")[1] for api in apis]
    with (
        httpx.Client(base_url=urls[0], trust_env=False, timeout=60) as one,
        httpx.Client(base_url=urls[1], trust_env=False, timeout=60) as other,
    ):
        eventually(
            lambda: other.get("/readyz").json().get("workers") == {"quick": 1, "long": 2}, 120
        )
        assert health_check("worker-quick") == 0
        key = {"Idempotency-Key": "shared"}
        quick = submit(one, "loop-field", LOOP, headers=key)
        assert submit(other, "loop-field", LOOP, headers=key) == quick

        slow = [submit(api, "loop-field", slow_spec(6)) for api in (one, other)]
        for job_id in slow:
            reach(one, job_id, "running")
        kill(*workers[1].family())
        jobs = [end(other, job_id) for job_id in (quick, *slow)]
        assert [job["status"] for job in jobs] == ["succeeded"] * 3
        assert sorted(job["attempts"] for job in jobs) == [1, 1, 2]
        link = jobs[1]["links"]["result"] + "?format=npz"
        assert one.get(link).content == other.get(link).content
