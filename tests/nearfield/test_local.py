import gc
import pickle
import sys

import numpy as np
import pytest

import nearfield
from nearfield import Client, JobError, NearfieldError, RequestError, Result
from nearfield.specs import with_uploads
from worker.kinds import KINDS
from worker.kinds.road.pattern_element import PatternElement

AXIS = np.linspace(-0.2, 0.2, 21)
LOOP = KINDS["loop-field"].example | {"grid": {"x_m": AXIS, "y_m": AXIS[2:], "z_m": [0.02, 0.05]}}
NO_DESIGN = KINDS["etc-synthesis"].example | {"array": {"nx": 1, "ny": 1, "dx_wl": 1, "dy_wl": 1}}


@pytest.fixture(params=["here", "on a server"])
def run(request):
    return nearfield.run if request.param == "here" else request.getfixturevalue("client").run


def test_arrays_files_and_earlier_results_serve_as_scans(run, nec_dir):
    loop = run("loop-field", LOOP)
    inline = {"x_m": AXIS, "y_m": AXIS[2:], "z_m": 0.02, "hx": loop["hx"][0], "hy": loop["hy"][0]}
    peaks = [
        run("pws", {"frequency_hz": 13.56e6, "scan": scan, "heights_m": 0.05}).summary["planes"][0][
            "peak"
        ]
        for scan in (
            inline,
            {"job_id": loop.job_id, "z_m": 0.02},
            {"file": nec_dir / "square-loop.out", "z_m": 0.01},
        )
    ]
    assert peaks == pytest.approx([loop.summary["planes"][1]["peak_a_per_m"]] * 3, rel=0.03)


def test_a_refusal_names_its_field_and_a_failure_its_code(run):
    with pytest.raises(RequestError) as refusal:
        run("loop-field", LOOP | {"frequency_hz": -1})
    assert [error["pointer"] for error in refusal.value.errors] == ["/frequency_hz"]
    with pytest.raises(JobError) as failure:
        run("etc-synthesis", NO_DESIGN)
    assert failure.value.code == "infeasible"


def test_a_result_is_a_mapping_that_is_labelled_saved_and_drawn(run, tmp_path):
    result = run("loop-field", LOOP)
    assert ("hz" in result, "ez" in result, list(result)) == (True, False, list(result.arrays))
    assert len({result, result}) == 1
    hz = result.to_xarray()["hz"]
    assert (hz.dims, hz.attrs, hz["x"].attrs) == (("z", "y", "x"), {"units": "A/m"}, {"units": "m"})
    assert hz.sel(z=0.05, x=AXIS[3], y=AXIS[6]) == result["hz"][1, 4, 3]
    result.save(tmp_path / "loop.npz")
    loaded = Result.load(tmp_path / "loop.npz")
    assert loaded.to_xarray().identical(result.to_xarray())
    assert result.figure()._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
    assert "<svg" in loaded.figure("field-1", "svg")._repr_mimebundle_()["image/svg+xml"]
    with pytest.raises(NearfieldError, match="It has field-0, field-1"):
        result.figure("absent")


def test_a_servers_result_outlives_its_client_and_pickles_without_the_key(service):
    with Client(service.url, "a secret key") as client:
        result = client.run("loop-field", LOOP)
    assert result.figure().data.startswith(b"\x89PNG")
    assert b"secret" not in pickle.dumps(result)
    assert pickle.loads(pickle.dumps(result)).summary == result.summary


def test_elements_have_two_coordinates_and_no_index():
    weights = nearfield.run("ring-array", KINDS["ring-array"].example).to_xarray()["weights"]
    assert set(weights.coords) == {"element_x_m", "element_y_m"}


def test_a_result_that_is_dropped_is_not_kept():
    job_id = nearfield.run("loop-field", LOOP).job_id
    gc.collect()
    with pytest.raises(RequestError, match=job_id):
        nearfield.run("pws", {"scan": {"job_id": job_id, "z_m": 0.02}, "heights_m": 0.05})


def test_a_long_run_shows_its_progress_in_a_notebook_only(monkeypatch, capsys):
    monkeypatch.setattr("nearfield.progress._QUIET_SECONDS", 0)
    nearfield.run("loop-field", LOOP)
    assert capsys.readouterr().err == ""
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    nearfield.run("loop-field", LOOP)
    assert "% Summing the field" in capsys.readouterr().err


def test_every_field_of_a_pattern_element_stays_in_the_spec(tmp_path):
    fields = dict.fromkeys(PatternElement.model_fields.keys() - {"pattern_id"}, "pattern")
    spec = with_uploads({"element": fields | {"file": "a.ffd"}}, tmp_path, lambda *_: "id")
    assert spec["element"] == fields | {"pattern_id": "id"}
