"""A client that openapi-python-client writes from the served schema runs every kind."""

import importlib
import io
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.layouts import CSV, HERTZ
from tests.programs import program
from worker.kinds import KINDS


@pytest.fixture(scope="module")
def generated(service, tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    (folder / "schema.json").write_bytes(service.http.get("/openapi.json").content)
    (folder / "config.yaml").write_text("post_hooks: []")
    options = "--path schema.json --config config.yaml --meta none --output-path made"
    command = [program("openapi-python-client"), "generate", "--fail-on-warning", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    sys.path.append(str(folder))
    options = {"raise_on_unexpected_status": True, "httpx_args": {"trust_env": False}}
    with importlib.import_module("made").Client(service.url, **options) as client:

        def call(route, *arguments, **named):
            module = importlib.import_module(f"made.api.{route}")
            return module.sync_detailed(*arguments, client=client, **named).parsed

        models, types = (importlib.import_module(f"made.{name}") for name in ("models", "types"))
        yield SimpleNamespace(call=call, models=models, types=types)
    sys.path.remove(str(folder))


def run(generated, name, spec):
    model = getattr(generated.models, KINDS[name].spec.__name__)
    route = f"kinds.submit_{name.replace('-', '_')}"
    job = generated.call(route, body=model.from_dict(spec), name="generated")
    return generated.call("jobs.get_job", job.id, prefer="wait=100")


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_runs_and_its_replies_lose_nothing(generated, http, name):
    kind = KINDS[name]
    job = run(generated, name, kind.example)
    plain = http.get(job.links.self_).json()
    assert type(job).__name__ == kind.spec.__name__.replace("Spec", "Job")
    assert (job.status, job.name) == ("succeeded", "generated")
    assert plain["spec"] == kind.spec.model_validate(kind.example).model_dump(mode="json")
    assert type(job.summary).__name__ == kind.summary.__name__
    assert job.summary.to_dict() == plain["summary"]
    result = generated.call("results.get_result", job.id)
    assert result.arrays.to_dict() == http.get(job.links.result).json()["arrays"]
    assert generated.call("jobs.list_jobs", name="generated").jobs[0].id == job.id


def test_a_scan_is_uploaded_and_a_refusal_is_read(generated):
    body = generated.types.File(io.BytesIO(CSV.encode()))
    scan = generated.call("scans.upload_scan", body=body, frequency_hz=HERTZ)
    spec = {"scan": {"scan_id": scan.id}, "heights_m": [0.03]}
    assert run(generated, "pws", spec).summary.frequency_hz == HERTZ
    below = generated.models.PwsSpec.from_dict(spec | {"heights_m": [-1]})
    assert generated.call("kinds.submit_pws", body=below).errors[0].pointer == "/heights_m"
