from worker.contract.specs import Spec
from worker.contract.validation import inputs_of


class Source(Spec):
    scan_id: str | None = None
    job_id: str | None = None
    pattern_id: str | None = None


class Request(Spec):
    heights_m: list[float]
    first: Source
    more: list[Source]


def test_records_are_found_at_any_depth_and_inside_lists():
    more = [{"scan_id": "b"}, {"job_id": "c"}]
    spec = Request.model_validate({"heights_m": [1.0], "first": {"pattern_id": "a"}, "more": more})
    assert list(inputs_of(spec)) == ["pattern:a", "scan:b", "job:c"]
