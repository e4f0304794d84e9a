"""Write the files that follow from the code, or with ``--check`` fail if any is stale."""

import json
import sys

import reference

from service.api.app import create_app
from service.cli.requests import example_text
from worker.kinds import KINDS
from worker.settings import Settings


def contract() -> dict[str, str]:
    schema = json.dumps(create_app(Settings()).openapi(), indent=1, ensure_ascii=False) + "\n"
    examples = {f"examples/{name}.json": example_text(kind) for name, kind in KINDS.items()}
    return {"openapi/openapi.json": schema, **examples}


def main() -> None:
    for generated in (contract, reference.drawings, reference.pages):
        for name, text in generated().items():
            path = reference.ROOT / name
            if "--check" not in sys.argv:
                path.write_text(text, "utf-8")
            elif not path.exists() or path.read_text("utf-8") != text:
                sys.exit(f"{name} is stale. Run: .venv/bin/python scripts/generate.py")


if __name__ == "__main__":
    main()
