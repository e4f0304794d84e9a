import numpy as np
import pytest

from nfcore import road
from tests import patterns
from tests.jobs import pointers, run
from worker.kinds import KINDS

COVERAGE = KINDS["rfid-coverage"].example | {"tag_heights_m": [1.5]}
WHOLE = {name: COVERAGE[name] for name in ("frequency_hz", "mount", "link", "tag_heights_m")}
SYNTHESIS = KINDS["etc-synthesis"].example
SPHERE = "RP 0 19 72 1000 0 0 5 5"


def upload(http, data, **options):
    reply = http.post("/v1/patterns", content=data, params=options)
    assert reply.status_code == 201, reply.text
    return {"type": "pattern", "pattern_id": reply.json()["id"]}


@patterns.needs_nec
def test_necs_ports_with_weights_cover_what_its_driven_array_does(http, tmp_path):
    positions, weights = road.rectangular_layout(3, 2, 0.6, 0.6), np.tile([0.5j, 1, -0.5j], 2)
    ports, driven = (
        upload(http, patterns.nec_dipoles(tmp_path, positions, cards), scaled_to_hz=920e6)
        for cards in (patterns.each_port(6, SPHERE), [*patterns.driven(weights), SPHERE])
    )
    site = WHOLE | {"road": {"polarization": "vertical"}, "propagation": "far-field"}
    array = {"nx": 3, "ny": 2, "dx_wl": 0.6, "dy_wl": 0.6}
    fed = {"array": array, "weights": {"re": weights.real.tolist(), "im": weights.imag.tolist()}}
    by_ports, by_antenna = (
        run(http, "rfid-coverage", site | antenna)["summary"]["zones"][0]
        for antenna in (fed | {"element": ports}, {"element": driven})
    )
    assert by_ports["length_m"] > 3
    for name in ("intervals_m", "width_m", "peak_forward_dbm"):
        assert np.ravel(by_ports[name]) == pytest.approx(np.ravel(by_antenna[name]), abs=0.01)
    refused = http.post("/v1/rfid-coverage", json=COVERAGE | {"element": ports})
    assert pointers(refused) == ["/element/pattern_id"]
    assert "6 port(s) for 16 element(s)" in refused.text


@patterns.needs_nec
def test_a_coupled_design_is_covered_with_its_own_pattern_until_that_is_deleted(
    http, client, tmp_path
):
    report = patterns.nec_dipoles(
        tmp_path, road.rectangular_layout(6, 5, 0.6, 0.6), patterns.each_port(30, SPHERE)
    )
    element = upload(http, report, scaled_to_hz=5.8e9)
    changes = {"array": SYNTHESIS["array"] | {"nx": 6, "ny": 5}, "element": element}
    design = run(http, "etc-synthesis", SYNTHESIS | changes | {"edge_tolerance_m": 1})
    designed = client.result(design["id"]).arrays
    grid = {name: designed[f"detail_{name}"][::8].tolist() for name in ("x_m", "y_m")}
    spec = {"weights": {"job_id": design["id"]}, "link": COVERAGE["link"], "grid": grid}
    spec["tag_heights_m"] = [design["spec"]["tag_height_m"]]
    covered = client.result(run(http, "rfid-coverage", spec)["id"]).arrays["forward_dbm"][0]
    level = designed["detail_pattern_db"][::8, ::8]
    assert np.ptp((covered - level)[level > -50]) < 0.01
    client.delete_pattern(element["pattern_id"])
    refused = http.post("/v1/rfid-coverage", json=spec)
    assert pointers(refused) == ["/weights/job_id"]
    assert "give an element" in refused.text


def test_a_lone_cut_is_refused_with_its_cause(http):
    cut = patterns.THETA, np.zeros(1)
    reply = http.post("/v1/patterns", content=patterns.ffe({9e8: patterns.huygens(*cut)}, *cut))
    assert (reply.status_code, reply.json()["code"]) == (422, "lone_cut")
