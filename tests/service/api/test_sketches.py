import pytest

from tests.jobs import LOOP, pointers
from tests.layouts import CSV
from worker.kinds import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_each_example_is_sketched(http, kind):
    figure = http.post(f"/v1/kinds/{kind}/sketch", json=KINDS[kind].example).json()
    sketch = KINDS[kind].sketch(KINDS[kind].spec.model_validate(KINDS[kind].example))
    assert [panel["title"] for panel in figure["panels"]] == [part.title for part in sketch.panels]


def test_a_sketch_reads_the_stored_scan(http):
    scan = {"scan_id": http.post("/v1/scans", content=CSV).json()["id"]}
    for source, is_drawn in [(scan, True), ({"scan_id": "0" * 32}, False)]:
        spec = {"scan": source, "frequency_hz": 2.45e9, "heights_m": 0.05}
        reply = http.post("/v1/kinds/pws/sketch", json=spec)
        assert (reply.status_code, "is not drawn" in reply.text) == (200, not is_drawn)


def test_a_faulty_spec_and_an_unknown_kind_are_refused(http):
    faulty = http.post("/v1/kinds/loop-field/sketch", json=LOOP | {"frequency_hz": -1})
    assert set(pointers(faulty)) == {"/frequency_hz"}
    assert http.post("/v1/kinds/horn/sketch", json=LOOP).status_code == 404
