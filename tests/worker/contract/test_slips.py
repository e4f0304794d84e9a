import copy
import json
import re
from functools import reduce
from pathlib import Path

import pytest

import nearfield
from nearfield import NearfieldError
from service.cli.request_files import read_request
from tests.jobs import loop_spec
from tests.layouts import CSV
from worker.kinds import KINDS

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.json"))


def told(kind, spec):
    """All that a user reads of a request: its warnings of slips, or its error."""
    try:
        warnings = nearfield.run(kind, spec).warnings
    except NearfieldError as error:
        return str(error)
    return " ".join(each["message"] for each in warnings if each["code"] == "unit_slip")


@pytest.mark.parametrize(
    ("kind", "pointer", "value", "advice"),
    [
        ("loop-field", "/frequency_hz", 13.56, "13.56e6 for 13.56 MHz"),
        ("loop-field", "/frequency_hz", 0.125, "0.125e6 for 0.125 MHz"),
        ("loop-field", "/loop/length_m", 50, "for 50 mm, give 0.05"),
        ("loop-field", "/loop/wire_radius_m", 1.25, "give 0.00125"),
        ("loop-field", "/grid/x_m", {"start": -200, "stop": 0, "count": 3}, "give 0.2"),
        ("loop-field", "/loop/trace", {"width_m": 1e-3, "thickness_m": 35}, "35 µm, give 3.5e-05"),
        ("loop-field", "/grid/z_m", [10, 50, 100], "give 0.1"),
        ("loop-field", "/card_size_m", [72, 42], "give 0.072"),
        ("pws", "/frequency_hz", 915, "915e6 for 915 MHz"),
        ("pws", "/scan/z_m", 30, "give 0.03"),
        ("ring-array", "/frequency_hz", 2.4, "2.4e9 for 2.4 GHz"),
        ("etc-synthesis", "/mount/height_m", 5500, "give 5.5"),
        ("rfid-coverage", "/frequency_hz", 915, "give 915e6 for 915 MHz."),
        ("rfid-design", "/tag_heights_m", [1500], "give 1.5"),
    ],
)
def test_a_slip_is_named_whether_the_job_runs_fails_or_is_refused(kind, pointer, value, advice):
    spec, (*path, name) = copy.deepcopy(dict(KINDS[kind].example)), pointer.split("/")[1:]
    reduce(dict.get, path, spec)[name] = value
    text = told(kind, spec)
    assert re.search(rf"{pointer}\S*: [^/]*slip of units", text)
    assert advice in text


def test_a_slip_in_an_uploads_options_or_a_sweeps_values_is_named_too(tmp_path):
    (tmp_path / "scan.csv").write_text(CSV)
    scan = {"file": tmp_path / "scan.csv", "frequency_hz": 2450}
    assert "2450e6 for 2450 MHz" in told("pws", {"scan": scan, "heights_m": 0.03})
    sweep = {"kind": "loop-field", "spec": loop_spec(2), "vary": {"/frequency_hz": [1e6, 13.56]}}
    assert "In 1 of 2 members" in told("sweep", sweep)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_sound_specs_have_no_slips(path):
    kind, spec = read_request(path)
    assert KINDS[kind].spec.slips(KINDS[kind].spec.model_validate(spec)) == []


def test_mains_is_no_slip_and_any_json_can_be_looked_at():
    assert told("loop-field", loop_spec(2, frequency_hz=50)) == ""
    odd = json.loads('{"frequency_hz": {"a": 1}, "a_m": [1%s, null, "x", NaN]}' % ("0" * 400))
    assert [pointer for pointer, _ in KINDS["pws"].spec.slips(odd)] == ["/a_m"]
