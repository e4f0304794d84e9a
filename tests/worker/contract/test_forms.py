import pytest

from worker.kinds import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_a_forms_layout_names_only_fields_that_its_spec_has(kind):
    schema = KINDS[kind].spec.model_json_schema()
    parts = [schema, *schema["$defs"].values()]
    for part in parts:
        main, either = part.get("x-main", []), part.get("x-either", [])
        # The shapes of a loop share one layout.
        alike = [other for other in parts if other.get("x-main", []) == main]
        assert set(main) <= {name for other in alike for name in other.get("properties", ())}
        for names in (names for choice in either for names in choice):
            assert set(names) <= set(part["properties"]) - set(part.get("required", ()))
