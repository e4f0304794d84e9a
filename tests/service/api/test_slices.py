import gzip
from importlib.resources import files

import numpy as np
import pytest

from tests import layouts, patterns
from tests.jobs import LOOP, loop_spec, run
from tests.viewing import arrays_of, decoded, positions, scan_table
from worker.contract.datasets import part_of

GRID = {"x_m": [0.03, -0.02, 0.0, 0.01], "y_m": [-0.01, 0.02, 0.05], "z_m": [0.01, 0.04]}
ORDER = np.argsort(GRID["x_m"])


@pytest.fixture(scope="module")
def job(service):
    checks = {"exposure": {"standard": "icnirp-1998"}, "card": "iso-14443"}
    return run(service.http, "loop-field", {**LOOP, "grid": GRID, **checks})


def figure(http, path, **query):
    reply = http.get(path, params={"format": "json", **query})
    assert reply.status_code == 200, reply.text
    return decoded(reply.json())


def panel(http, path, **query):
    return figure(http, path, **query)["panels"][0]


def offers(http, path):
    quantities = http.get(f"{path}/slices").json()["quantities"]
    return {
        quantity["name"]: {part["name"]: part["forms"] for part in quantity["components"]}
        for quantity in quantities
    }


def uploaded(http, collection, content, **options):
    reply = http.post(f"/v1/{collection}", content=content, params=options)
    assert reply.status_code == 201, reply.text
    return f"/v1/{collection}/{reply.json()['id']}"


def test_slices_are_the_arrays_in_every_form_and_direction(http, job):
    path, arrays = f"{job['links']['self']}/slices/h", arrays_of(http, job)
    h = np.array([arrays[f"h{axis}"][..., ORDER] for axis in "xyz"])
    total = figure(http, path, at="1,0,0")
    assert total["title"] == "H field at z = 0.04 m"
    assert total["conditions"] == ["13.56 MHz", "Peak amplitudes"]
    card = figure(http, f"{job['links']['self']}/slices/card_field_a_per_m")
    assert card["conditions"] == ["13.56 MHz", "rms values"]
    assert total["panels"][0]["values"] == pytest.approx(np.linalg.norm(h, axis=0)[1], rel=1e-12)
    level = panel(http, path, component="hz", form="db", drawn="z,x", at="0,2,0")
    assert (level["x_label"], level["colour_label"]) == ("z (m)", "Level (dBA/m)")
    assert level["values"] == pytest.approx(20 * np.log10(abs(h[2, :, 2].T)), rel=1e-12)
    phase = panel(http, path, component="hy", form="phase", drawn="y", at="1,0,1")["curves"][0]
    assert phase["y"] == pytest.approx(np.angle(h[1, 1, :, 0], deg=True), rel=1e-12)
    cut = figure(http, path, component="hx", cut="-1,0.021,1,0.021")["panels"][1]
    assert cut["curves"][0]["y"] == pytest.approx(abs(h[0, 0, 1]), rel=1e-12)
    picture = http.get(path, params={"format": "svg", "cut": "-1,0.021,1,0.021"})
    assert "Cut at y = 0.02 m" in picture.text


def test_levels_and_masks_are_offered_only_as_they_are(http, job):
    offered = offers(http, job["links"]["self"])
    assert offered["h"]["total"] == ["magnitude", "db"]
    assert offered["h"]["hx"] == ["magnitude", "db", "phase"]
    for name in ("exposure_margin_db", "card_operates"):
        assert offered[name] == {name: ["value"]}
    assert offered["card_field_a_per_m"] == {"card_field_a_per_m": ["value", "db"]}


def test_power_is_in_decibels_of_ten_and_doubtful_angles_are_marked(http, nec_dir):
    scan = http.post("/v1/scans", content=(nec_dir / "steered-dipoles.out").read_bytes()).json()
    source = {"scan": {"scan_id": scan["id"], "z_m": 0.2}, "heights_m": [0.4]}
    job = run(http, "pws", source | {"other_field": True, "far_field": {}})
    path, arrays = f"{job['links']['self']}/slices", arrays_of(http, job)
    level = panel(http, f"{path}/s", component="sz", form="db")
    assert level["values"] == pytest.approx(10 * np.log10(abs(arrays["sz"][0])), rel=1e-12)
    valid, doubtful = panel(http, f"{path}/far_directivity_dbi")["curves"]
    assert np.array_equal(np.isnan(valid["y"]), arrays["far_valid"][0] == 0)
    assert (doubtful["label"], np.isfinite(doubtful["y"]).any()) == ("Not valid", True)


def test_a_figure_comes_as_json_only_when_that_is_named(http, job):
    path = job["links"]["figures"]["field-1"]
    hx = panel(http, path)
    assert hx["values"] == pytest.approx(abs(arrays_of(http, job)["hx"][1][:, ORDER]), rel=1e-12)
    assert http.get(path, headers={"Accept": "application/json"}).content.startswith(b"\x89PNG")


def test_a_large_plane_is_thinned_to_true_samples_and_read_alone(service, http):
    job = run(http, "loop-field", loop_spec(400, 3))
    path, arrays = f"{job['links']['self']}/slices/h", arrays_of(http, job)
    hz, axis = abs(arrays["hz"]), arrays["x_m"]
    coarse = panel(http, path, component="hz", at="2,0,0")
    columns, rows = (np.searchsorted(axis, at) for at in positions(coarse))
    assert coarse["values"] == pytest.approx(hz[2, rows, columns], rel=1e-6)
    assert coarse["values"].max() == np.float32(hz[2].max())
    upright = panel(http, path, component="hz", drawn="y,z", at="0,0,7", window="0,0.02,0,1")
    assert upright["values"] == pytest.approx(hz[:, 199:221, 7], rel=1e-12)
    store = service.store()
    fetched, fetch = [], store.connection.redis.hget
    store.connection.redis.hget = lambda *names: fetched.append(names) or fetch(*names)
    assert np.array_equal(part_of(store.result(job["id"]).arrays, "hz", 1), arrays["hz"][1])
    assert len(fetched) <= 4, (
        "a plane of 2.6 MB lies in at most four chunks, and the array in eight"
    )


def test_a_sweeps_members_have_their_own_grids_and_its_numbers_are_no_fields(http):
    vary = {"/grid/x_m/count": [3, 5], "/grid/z_m/0": [0.02, 0.07]}
    job = run(
        http, "sweep", {"kind": "loop-field", "spec": loop_spec(4), "vary": vary, "keep": ["hz"]}
    )
    offered = offers(http, job["links"]["self"])
    assert offered["inductance_h"] == {"inductance_h": ["value"]}
    assert "x_m" not in offered
    member = figure(http, f"{job['links']['self']}/slices/h", at="0,1,0,0,0")
    assert member["title"].endswith(", z = 0.07 m")
    assert member["panels"][0]["x"] == pytest.approx([-0.2, 0, 0.2])
    hz = arrays_of(http, job)["hz"][0, 1, 0, :, :3]
    assert member["panels"][0]["values"] == pytest.approx(abs(hz), rel=1e-12)


@pytest.mark.parametrize("is_scattered", [False, True])
def test_a_scans_planes_are_found_by_frequency_and_height(http, is_scattered):
    random = np.random.default_rng(3)
    x, y = (at.ravel() for at in np.meshgrid(layouts.X, layouts.Y))
    if is_scattered:
        x, y = random.random((2, x.size)).round(4)
    planes = {
        key: size * (random.normal(size=(2, x.size, 2)).round(4) @ [1, 1j])
        for key, size in {(2e9, 0.02): 1, (1e9, 0.02): 64, (1e9, 0.01): 1}.items()
    }
    path = uploaded(http, "scans", scan_table(planes, x, y))
    catalogue = http.get(f"{path}/slices").json()
    assert catalogue["stops"] == [["1 GHz", "2 GHz"], ["10 mm", "20 mm"]]
    assert catalogue["quantities"][0]["at"] == [0, 1], "it opens on the strongest plane"
    shown, order = panel(http, f"{path}/slices/h", at="1,1"), np.lexsort((x, y))
    microamps = 1e6 * np.linalg.norm(planes[2e9, 0.02], axis=0)[order]
    assert (shown["title"], shown["values"].ndim) == ("Total of Hx, Hy", 2 - is_scattered)
    assert shown["values"].ravel() == pytest.approx(20 * np.log10(microamps), rel=1e-9)
    missing = http.get(f"{path}/slices/h", params={"at": "1,0"})
    assert (missing.status_code, "no plane" in missing.text) == (404, True)


def test_a_scan_of_levels_keeps_its_unit_and_has_no_phase(http):
    path = uploaded(http, "scans", layouts.MAGNITUDES["a trace a row"][0]["a.csv"])
    assert offers(http, path) == {"reading_magnitude": {"level": ["db", "magnitude"]}}
    shown = panel(http, f"{path}/slices/reading_magnitude", at="2")
    assert shown["colour_label"] == "Level (dBm)"
    assert shown["values"] == pytest.approx(layouts.dbm(0.01 * layouts.HX), abs=1e-6)


def test_a_patterns_ports_frequencies_and_polarizations_are_those_of_its_file(http):
    ports = np.stack([patterns.huygens(polarization=p) for p in ((1, 0), (1, -1j))], axis=1)
    path = uploaded(http, "patterns", patterns.npz({1e9: ports, 2e9: 3 * ports})) + "/slices/e"
    shape = (1 + np.cos(np.radians(patterns.THETA))) / 2

    def along_theta(component, at):
        query = {"component": component, "form": "magnitude", "drawn": "theta", "at": at}
        return panel(http, path, **query)["curves"][0]["y"]

    assert along_theta("x", "0,0,0,2") == pytest.approx(shape, abs=1e-9)
    assert along_theta("rhcp", "1,1,0,5") == pytest.approx(3 * np.sqrt(2) * shape, abs=1e-9)
    assert along_theta("lhcp", "1,1,0,5") == pytest.approx(0 * shape, abs=1e-9)
    assert panel(http, path)["values"][0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("ending", "status", "words"),
    [
        ("nothing", 404, "It has h, "),
        ("h?form=phase", 422, "magnitude, db"),
        ("h?component=ex", 422, "total, hx, hy, hz"),
        ("h?at=2,0,0", 422, "z (0 to 1)"),
        ("h?at=0", 422, "one index for each axis"),
        ("h?drawn=x,x", 422, "both across and up"),
        ("h?drawn=w", 422, "z, y, x"),
        ("h?cut=0,0,nan,1", 422, "four numbers"),
        ("h?cut=0,0,1,1&drawn=x", 422, "Only a map"),
        ("h?window=1,0,0,1", 422, "minimum first"),
        ("h?window=0,1,0,1&panel=1", 422, "0 to 0"),
        ("h?window=5,6,5,6&cut=9,9,9,9", 200, "panels"),
    ],
)
def test_a_faulty_choice_is_told_what_there_is(http, job, ending, status, words):
    reply = http.get(f"{job['links']['self']}/slices/{ending}")
    assert (reply.status_code, words in reply.text) == (status, True), reply.text


def test_plotly_is_the_installed_one_compressed_and_cached(http):
    installed = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    with http.stream("GET", "/static/plotly.js", headers={"Accept-Encoding": "gzip"}) as reply:
        packed = b"".join(reply.iter_raw())
    assert len(packed) < len(installed) / 3
    assert gzip.decompress(packed)[:10_000] == installed[:10_000]
    again = http.get("/static/plotly.js", headers={"If-None-Match": reply.headers["etag"]})
    assert again.status_code == 304
