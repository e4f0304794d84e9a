"""Programs written against a release keep working. A snapshot here is never rewritten."""

import json
from pathlib import Path

import pytest

from tests.released.surface import Surface, openapi, present

HERE = Path(__file__).parent


@pytest.mark.parametrize("snapshot", sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def test_nothing_released_is_gone_or_asks_for_more(snapshot):
    assert present().breaks(Surface(**json.loads(snapshot.read_text()))) == []


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda a, b=1, c=2: 0, []),
        (lambda a: 0, ["f(b) in place 1 is gone", "f(b) is gone"]),
        (lambda a, c=2, b=1: 0, ["f(b) in place 1 is gone"]),
        (lambda a, b=1, *, c: 0, ["f now requires c"]),
    ],
)
def test_a_removed_moved_or_newly_required_argument_is_a_break(later, breaks):
    before, after = Surface(), Surface()
    before.add_name("f", lambda a, b=1: 0)
    after.add_name("f", later)
    assert after.breaks(before) == breaks


def test_a_removed_or_newly_required_field_is_a_break():
    before, after, changed = Surface(), Surface(), openapi()
    before.add_openapi(openapi())
    changed["components"]["schemas"]["Phasor"]["required"].append("im")
    del changed["components"]["schemas"]["Span"]["properties"]["stop"]
    after.add_openapi(changed)
    assert {"Span.stop is gone", "Phasor now requires im"} <= set(after.breaks(before))
