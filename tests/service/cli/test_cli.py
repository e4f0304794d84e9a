import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.running import COMMAND, environment
from nearfield import Result
from nfcore import InputError
from service.cli.request_files import read_request
from tests.programs import program
from tests.reading import AWKWARD

ROOT = Path(__file__).parents[3]
REQUEST = """\
kind: pws
spec:
  frequency_hz: 13.56e6
  scan: {file: scans/loop.out, z_m: 1e-2}
  heights_m: [0.04, 0.05]
  exposure: {standard: icnirp-1998}
"""


def nearfield(*arguments, cwd=None):
    return subprocess.run(
        [COMMAND, *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        text=True,
        env=environment(),
        timeout=200,
    )


def test_a_request_file_runs_alike_in_process_and_on_a_server(service, nec_dir, tmp_path):
    (tmp_path / "scans").mkdir()
    shutil.copy(nec_dir / "square-loop.out", tmp_path / "scans" / "loop.out")
    (tmp_path / "request.yaml").write_text(REQUEST, "utf-16")
    here = nearfield("run", tmp_path / "request.yaml", "--out", tmp_path / "here")
    there = nearfield(
        "run", tmp_path / "request.yaml", "--out", tmp_path / "there", "--url", service.url
    )
    for done in (here, there):
        assert done.returncode == 0, done.stderr
        assert re.search(r"(?ms)^Under the exposure level above z +48.\d+ mm.*^method", done.stdout)
        assert re.search(r"exposure.level_a_per_m +73 mA/m", done.stdout)
        assert "Warning (coarse_sampling)" in done.stdout
    one, other = (Result.load(tmp_path / name / "result.npz") for name in ("here", "there"))
    assert one["hz"] == pytest.approx(other["hz"])
    assert {path.name for path in (tmp_path / "here").iterdir()} == {
        path.name for path in (tmp_path / "there").iterdir()
    }

    job_id = there.stdout.split("Job ")[1][:32]
    assert job_id in nearfield("jobs", "--url", service.url).stdout
    assert "succeeded" in nearfield("jobs", "cancel", job_id, "--url", service.url).stdout
    assert (
        json.loads(nearfield("jobs", "--url", service.url, "show", job_id, "--json").stdout)["id"]
        == job_id
    )
    nearfield(
        "jobs",
        "fetch",
        job_id,
        "--url",
        service.url,
        "--out",
        tmp_path / "again",
        "--figures",
        "svg",
    )
    assert (tmp_path / "again" / "exposure-0.svg").exists()


def test_a_scan_is_written_out_before_anything_is_computed(tmp_path):
    options = ("-o", "length_unit=mm", "--out", tmp_path)
    done = nearfield("scan", AWKWARD / "matrix_dbm.csv", *options)
    assert "no phase" in done.stdout, done.stderr
    assert Result.load(tmp_path / "result.npz")["reading_level"][0, 0] == pytest.approx(-19.7413)
    assert json.loads((tmp_path / "summary.json").read_text())["summary"]["assumed"]
    assert (tmp_path / "plane-0.png").read_bytes().startswith(b"\x89PNG")


def test_a_job_answers_its_files_question_and_keeps_its_assumptions(tmp_path):
    spec = {"frequency_hz": 2.45e9, "scan": str(AWKWARD / "pre_thousands.csv"), "heights_m": [0.06]}
    (tmp_path / "request.json").write_text(json.dumps({"kind": "pws", "spec": spec}))
    done = nearfield("run", tmp_path / "request.json", "--out", tmp_path, "--figures", "none")
    assert done.returncode == 0, done.stderr
    assert Result.load(tmp_path / "result.npz").summary["frequency_hz"] == 2.45e9
    warnings = json.loads((tmp_path / "summary.json").read_text())["warnings"]
    assert any(w["code"] == "assumed" and "rms=true" in w["message"] for w in warnings)


def test_an_arrays_weights_are_written_alike_here_and_from_a_server(service, tmp_path):
    request = (ROOT / "examples" / "ring-array.json", "--figures", "none")
    nearfield("run", *request, "--out", tmp_path / "here")
    nearfield("run", *request, "--out", tmp_path / "there", "--url", service.url)
    for name in ("ports.csv", "hfss-sources.csv"):
        here, there = ((tmp_path / place / name).read_text() for place in ("here", "there"))
        assert (here, len(here.splitlines())) == (there, 15)


def test_a_mistake_is_one_line_that_names_the_field(tmp_path):
    example = nearfield("example", "ring-array").stdout
    assert example == (ROOT / "examples" / "ring-array.json").read_text()
    (tmp_path / "request.json").write_text(example.replace('"elements": 10', '"elements": 0'))
    done = nearfield("run", "request.json", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (
        1,
        "Error: /rings/1/elements: Input should be greater than or equal to 1.\n",
    )


def test_yaml_numbers_mean_what_they_say_and_keys_do_not_repeat(tmp_path):
    path = tmp_path / "request.yml"
    path.write_text("kind: k\nspec: {a: 010, b: 1e3, c: 1:30}")
    assert read_request(path) == ("k", {"a": 10, "b": 1000.0, "c": "1:30"})
    path.write_text("kind: k\nspec: {a: 1, a: 2}")
    with pytest.raises(InputError, match="'a' is given twice"):
        read_request(path)


@pytest.mark.parametrize("page", ["README.md", "docs/clients.md"])
def test_the_curl_and_python_snippets_run(service, tmp_path, page):
    program("curl")
    for folder in ("examples", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    text = (ROOT / page).read_text("utf-8").replace("http://127.0.0.1:8000", service.url)
    snippets = [
        (tag, code)
        for tag, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL)
        if tag == "python" or "curl" in code
    ]
    assert snippets
    for tag, code in snippets:
        command = [sys.executable, "-c", code] if tag == "python" else ["sh", "-ec", code]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            capture_output=True,
            env=environment() | {"no_proxy": "127.0.0.1"},
            timeout=200,
        )
        assert done.returncode == 0, (code, done.stderr)
