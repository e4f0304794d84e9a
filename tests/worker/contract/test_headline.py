import pytest

from worker.contract.headline import Answer, answers
from worker.kinds import KINDS


def test_answers_have_units_and_errors_and_skip_what_is_absent():
    planes = [{"z_m": z / 100, "peak": 8 / z, "estimated_error": z / 50} for z in range(1, 6)]
    far_field = {"directivity_dbi": 22.5, "directivity_error_db": 0.2}
    summary = {"unit": "V/m", "planes": planes, "far_field": far_field, "card": None}
    assert answers(KINDS["pws"].headline, summary) == [
        Answer("Directivity", "22.5 dBi", "± 0.2 dB"),
        Answer("Strongest field at z = 10 mm", "8 V/m", "± 2 %"),
        Answer("Strongest field at z = 30 mm", "2.667 V/m", "± 6 %"),
        Answer("Strongest field at z = 50 mm", "1.6 V/m", "± 10 %"),
    ]


def test_zero_and_no_are_answers():
    summary = {"sidelobe_db": 0.0, "check": {"holds": False}}
    found = answers(KINDS["etc-synthesis"].headline, summary)
    assert [answer.value for answer in found] == ["0 dB", "no"]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_path_of_a_headline_leads_to_a_plain_value_of_the_summary(kind):
    schema = kind.summary.model_json_schema()
    paths = [path for h in kind.headline for path in (h.path, h.error, h.at, h.unit_path) if path]
    assert paths
    for path in paths:
        node = schema
        for step in path.split("/")[1:]:
            node = node["items"] if step == "*" else node["properties"][step]
            node = node.get("anyOf", [node])[0]
            node = schema["$defs"][node["$ref"].split("/")[-1]] if "$ref" in node else node
        assert node["type"] in ("number", "integer", "boolean", "string")
