import io

import numpy as np
import pytest
from scipy.io import loadmat

from nearfield import RequestError
from tests import patterns
from tests.layouts import CSV, HERTZ, HX, MAGNITUDES, SWEEP, WITH_PHASE

FFD = patterns.ffd({5.8e9: patterns.huygens()})


@pytest.mark.parametrize(
    ("route", "other", "body"),
    [("scans", "patterns", CSV), ("patterns", "scans", FFD)],
    ids=["scan", "pattern"],
)
def test_an_upload_is_read_kept_and_deleted_under_its_own_route(http, route, other, body):
    upload = http.post(f"/v1/{route}", content=body)
    path, document = upload.headers["location"], upload.json()
    assert (upload.status_code, path) == (201, f"/v1/{route}/{document['id']}")
    assert http.get(path).json() == document
    assert http.get(f"/v1/{other}/{document['id']}").status_code == 404
    assert document["expires_at"] is not None
    assert http.put(f"{path}/expiry", json={"ttl_s": None}).json()["expires_at"] is None
    assert http.delete(path).status_code == 204
    assert http.get(path).status_code == 404


def test_a_folder_of_ports_is_one_pattern(client, tmp_path):
    for port in range(1, 71):
        (tmp_path / f"port{port}.ffd").write_bytes(FFD)
    (tmp_path / ".hidden").write_text("not a pattern")
    pattern = client.upload_pattern(tmp_path)
    assert pattern["ports"] == client.upload_pattern(*tmp_path.glob("*.ffd"))["ports"] == 70
    assert client.keep_pattern(pattern["id"])["expires_at"] is None
    client.delete_pattern(pattern["id"])
    with pytest.raises(RequestError, match="no pattern"):
        client.delete_pattern(pattern["id"])


def test_a_scan_has_arrays_in_every_format_and_figures(http, client):
    files = {name: text.encode() for name, text in MAGNITUDES["iec"][0].items()}
    scan = client.upload(*files.items())
    assert [plane["has_phase"] for plane in scan["planes"]] == [False] * 3
    assert client.scan(scan["id"]) == scan
    result, link = client.result(scan), scan["links"]["result"]
    np.testing.assert_allclose(result["hx_magnitude"][1, 0], abs(HX))
    assert (result.units["hx_magnitude"], result.units["h_level"]) == ("relative", "dBm")
    assert result.summary["peaks"][0]["frequency_hz"] == HERTZ
    document = http.get(link, params={"arrays": "h_level"}).json()
    matlab = loadmat(io.BytesIO(client.download(scan, "mat")))
    table = np.genfromtxt(io.BytesIO(client.download(scan, "csv")), delimiter=",", names=True)
    for levels in (document["arrays"]["h_level"], matlab["h_level"], table["h_level"]):
        np.testing.assert_array_equal(np.ravel(levels), result["h_level"].ravel())
    assert set(table["frequency_hz"]) == set(SWEEP)
    assert http.get(link, params={"arrays": "hq"}).json()["code"] == "unknown_array"
    assert client.figure(scan, "spectrum").startswith(b"\x89PNG")
    assert b"<svg" in http.get(scan["links"]["figures"]["plane-1"] + ".svg").content
    assert http.get(f"{scan['links']['self']}/figures/plane-3").status_code == 404


@pytest.mark.parametrize("export", ["npz", "mat", "json"])
def test_a_scans_own_result_uploads_as_the_same_scan_and_stays_uncalibrated(client, export):
    scan = client.upload(CSV.replace("[A/m]", "[V]").encode(), frequency_hz=HERTZ)
    again = client.upload(client.download(scan, export))
    np.testing.assert_array_equal(client.result(again)["hy"], client.result(scan)["hy"])
    assert (again["planes"][0]["unit"], again["assumed"]) == ("relative", scan["assumed"])


def test_a_file_a_point_arrives_as_a_form_or_as_a_folder(client, tmp_path):
    for name, text in WITH_PHASE["touchstone"][0].items():
        (tmp_path / name).write_text(text)
    options = {"field": "H", "component": "x", "z_m": 0.015, "frequency_hz": HERTZ}
    for files in ([tmp_path], list(tmp_path.iterdir())):
        np.testing.assert_allclose(client.result(client.upload(*files, **options))["hx"][0], HX)


@pytest.mark.parametrize(
    "option", ["sweep_hz=1e9", "sweep_hz=2:1", "missing=many", "x_m=1:2", "value_unit=furlong"]
)
def test_a_bad_option_is_refused_by_name(http, option):
    reply = http.post(f"/v1/scans?{option}", content=CSV)
    assert (reply.status_code, option.partition("=")[0] in reply.text) == (422, True)
