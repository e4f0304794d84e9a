"""The OpenAPI document, as generators of clients can use it."""

import json
from collections.abc import Callable
from typing import Any

from service.api.problems import Problem


def completed(generate: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """FastAPI's schema, with what only middleware and error handlers know."""
    schema = generate()
    models = schema["components"]["schemas"]
    document = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    models |= document.pop("$defs") | {"Problem": document}
    for model in models.values():
        for field in model.get("properties", {}).values():
            _describe_default(field)
    schema["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{}, {"key": []}]
    return schema


def _describe_default(field: dict[str, Any]) -> None:
    """Generators drop a model whose field has an object as its default, so it is given in words."""
    if isinstance(field.get("default"), dict):
        given = {name: value for name, value in field.pop("default").items() if value is not None}
        words = f"Left out, `{json.dumps(given)}`."
        field["description"] = f"{field.get('description', '')} {words}".lstrip()
