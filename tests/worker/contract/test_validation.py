import json
import pickle

import pytest

from nfcore import InputError
from worker.contract.origins import inputs_of
from worker.contract.specs import Spec, SpecError
from worker.contract.validation import FieldError, InvalidSpecError, parse_json, validate
from worker.kinds import KINDS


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


def lists_in(schema):
    if isinstance(schema, dict) and schema.get("type") == "list":
        yield schema
    if isinstance(schema, dict | list | tuple):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from lists_in(part)


@pytest.mark.parametrize("name", KINDS)
def test_every_list_of_a_spec_stops_at_its_first_fault(name):
    lists = list(lists_in(KINDS[name].spec.__pydantic_core_schema__))
    assert lists
    assert all(schema.get("fail_fast") for schema in lists)


def test_faults_are_not_counted_by_the_cell():
    data = {"heights_m": ["n/a"] * 1000, "first": {"scan_id": 1}, "more": [{"x": 1}] * 1000}
    with pytest.raises(InvalidSpecError) as refusal:
        validate(Request, data)
    found = [error.pointer for error in refusal.value.errors]
    assert found == ["/heights_m/0", "/first/scan_id", "/more/0/x"]


@pytest.mark.parametrize("data", [dict.fromkeys(range(10_001), 0), [{}] * 10_001])
def test_json_with_countless_keys_or_objects_is_refused_before_it_is_parsed(data):
    with pytest.raises(InputError, match="keys and objects"):
        parse_json(json.dumps(data).encode()[:-1], 32)


def test_colons_and_braces_in_text_are_not_keys():
    assert parse_json(json.dumps([":{" * 10_001]).encode(), 32) == [":{" * 10_001]


@pytest.mark.parametrize(
    "error",
    [SpecError("/a", "No.", code="odd"), InvalidSpecError([FieldError("/a", "No.")], code="odd")],
)
def test_a_refusal_travels_whole_between_processes(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
