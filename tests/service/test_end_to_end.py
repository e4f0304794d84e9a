import csv
import io
import json

import numpy as np
import pytest
from scipy.io import loadmat

from tests import nec
from tests.jobs import LOOP, loop_spec, run
from worker.kinds import KINDS


def npz(http, job, **params):
    reply = http.get(job["links"]["result"], params={"format": "npz", **params})
    with np.load(io.BytesIO(reply.content), allow_pickle=False) as archive:
        return dict(archive)


def from_json(values):
    if isinstance(values, dict):
        return from_json(values["re"]) + 1j * from_json(values["im"])
    return np.array(values, dtype=float)


def test_the_uploaded_nec_loop_is_reconstructed_within_the_reference_errors(http, nec_dir):
    upload = http.post("/v1/scans", content=(nec_dir / "square-loop.out").read_bytes())
    assert upload.status_code == 201
    assert http.get(upload.headers["location"]).json() == upload.json()
    scan = {"scan_id": upload.json()["id"], "z_m": 0.01}
    hz = npz(http, run(http, "pws", {"scan": scan, "heights_m": [0.05, 0.1]}))["hz"]
    assert nec.relative_error(hz[0], nec.plane("square-loop", "H", 0.05)[2][2]) < 1.1 * 0.0077
    assert nec.relative_error(hz[1], nec.plane("square-loop", "H", 0.1)[2][2]) < 1.1 * 0.0106


@pytest.mark.parametrize("kind", KINDS)
def test_every_example_runs_and_reads_alike_in_every_format(http, kind):
    example = http.get("/openapi.json").json()["paths"][f"/v1/{kind}"]["post"]["requestBody"]
    job = run(http, kind, example["content"]["application/json"]["example"])
    arrays, document = npz(http, job), http.get(job["links"]["result"]).json()
    matlab = loadmat(io.BytesIO(http.get(job["links"]["result"], params={"format": "mat"}).content))
    meta = json.loads(arrays.pop("meta").item())
    assert meta["summary"] == document["summary"] == job["summary"]
    assert meta["spec"] == job["spec"]
    assert arrays.keys() == document["arrays"].keys() == document["units"].keys()
    for name, values in arrays.items():
        np.testing.assert_array_equal(from_json(document["arrays"][name]), values)
        np.testing.assert_array_equal(matlab[name].reshape(values.shape), values)
    for name, link in job["links"]["tables"].items():
        rows = list(csv.DictReader(io.StringIO(http.get(link).text)))
        column = [float(row.get(name) or row[f"{name}_re"]) for row in rows]
        np.testing.assert_array_equal(column, arrays[name].real.ravel())
    assert http.get(job["links"]["figures"][job["figures"][0]]).content.startswith(b"\x89PNG")


def test_a_result_of_many_chunks_survives_every_stream(http):
    job = run(http, "loop-field", loop_spec(300, 2))
    expected = KINDS["loop-field"].compute(loop_spec(300, 2)).arrays
    chosen = npz(http, job, arrays="hz,x_m")
    document = http.get(job["links"]["result"], params={"arrays": "hy"}).json()
    assert chosen.keys() == {"hz", "x_m", "meta"}
    np.testing.assert_allclose(chosen["hz"], expected["hz"], rtol=1e-12)
    np.testing.assert_array_equal(from_json(document["arrays"]["hy"]), npz(http, job)["hy"])


@pytest.mark.parametrize("export", ["json", "npz", "mat", "csv"])
def test_our_own_exports_upload_as_scans(http, export):
    source = run(http, "loop-field", LOOP)
    upload = http.post(
        "/v1/scans", content=http.get(source["links"]["result"], params={"format": export}).content
    )
    assert upload.status_code == 201, upload.text
    uploaded, chained = (
        npz(http, run(http, "pws", {"scan": {**origin, "z_m": 0.01}, "heights_m": [0.05]}))["hz"]
        for origin in ({"scan_id": upload.json()["id"]}, {"job_id": source["id"]})
    )
    assert nec.relative_error(uploaded, chained) < 1e-9
    assert nec.relative_error(chained[0], npz(http, source)["hz"][1]) < 0.01


def test_a_synthesis_feeds_a_link_budget(http):
    design = run(http, "etc-synthesis", KINDS["etc-synthesis"].example)
    weights, spec = npz(http, design)["weights"], design["spec"]
    link = {"link": KINDS["rfid-coverage"].example["link"] | {"eirp_dbm": 45}, "tag_heights_m": [0]}
    explicit = {name: spec[name] for name in ("frequency_hz", "mount", "array", "element")}
    explicit["weights"] = {"re": weights.real.tolist(), "im": weights.imag.tolist()}
    by_job, by_list = (
        run(http, "rfid-coverage", link | source)["summary"]["zones"][0]
        for source in ({"weights": {"job_id": design["id"]}}, explicit)
    )
    assert by_job["length_m"] == pytest.approx(by_list["length_m"])
    assert by_job["start_m"] < 3.25 < by_job["end_m"]


def test_weights_come_as_an_amplitude_and_phase_table(http):
    job = run(http, "ring-array", KINDS["ring-array"].example)
    rows = list(csv.DictReader(io.StringIO(http.get(job["links"]["tables"]["weights"]).text)))
    assert [float(row["weights_amplitude"]) for row in rows] == [1] * 4 + [0.4] * 10
    assert float(rows[-1]["weights_amplitude_db"]) == pytest.approx(-7.9588, abs=1e-4)
    assert {"element_x_m", "element_y_m", "weights_phase_deg"} <= rows[0].keys()


def test_formats_follow_the_accept_header(http):
    links = run(http, "loop-field", loop_spec(5))["links"]

    def media_type(link, accept):
        return http.get(link, headers={"Accept": accept}).headers["content-type"].partition(";")[0]

    assert media_type(links["result"], "text/csv, application/json;q=0.5") == "text/csv"
    assert media_type(links["result"], "*/*") == "application/json"
    assert media_type(links["figures"]["field-0"], "image/svg+xml") == "image/svg+xml"
    assert b"<svg" in http.get(links["figures"]["field-0"] + ".svg").content
