"""Write the OpenAPI schema and the example requests, or with ``--check`` fail if they are stale."""

import json
import sys
from pathlib import Path

from service.api.app import create_app
from service.cli.requests import example_text
from worker.kinds import KINDS
from worker.settings import Settings

ROOT = Path(__file__).parents[1]


def generated() -> dict[str, str]:
    schema = json.dumps(create_app(Settings()).openapi(), indent=1, ensure_ascii=False) + "\n"
    examples = {f"examples/{name}.json": example_text(kind) for name, kind in KINDS.items()}
    return {"openapi/openapi.json": schema, **examples}


def main() -> None:
    for name, text in generated().items():
        path = ROOT / name
        if "--check" not in sys.argv:
            path.write_text(text, "utf-8")
        elif not path.exists() or path.read_text("utf-8") != text:
            sys.exit(f"{name} is stale. Run: .venv/bin/python scripts/generate.py")


if __name__ == "__main__":
    main()
