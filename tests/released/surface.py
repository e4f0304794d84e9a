"""What programs can rely on: Python names, commands, routes and fields.

The surface is two sets of statements. ``offers`` may only grow. ``requires`` holds what a caller
must give, by the callable, command or schema that needs it, and may only shrink.

At a release, ``python -m tests.released.surface > tests/released/<commit>.json`` adds a snapshot.
"""

import inspect
import json
import pkgutil
import re
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import typer

import nfcore
from service.cli import app

PACKAGES = ["nearfield", "nfcore", "service.cli", "service.client", "worker.kinds", "worker.store"]
PACKAGES += [m.name for m in pkgutil.iter_modules(nfcore.__path__, "nfcore.") if m.ispkg]


@dataclass
class Surface:
    offers: set = field(default_factory=set)
    requires: dict = field(default_factory=dict)

    def add_callable(self, name, function):
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            return
        for place, each in enumerate(parameters):
            by_place = each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
            self.offers.add(f"{name}({each.name})")
            if by_place:
                self.offers.add(f"{name}({each.name}) in place {place}")
        open_ended = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
        self.requires[name] = [
            each.name
            for each in parameters
            if each.default is each.empty and each.kind not in open_ended
        ]

    def add_name(self, name, value):
        self.offers.add(name)
        if inspect.isfunction(value) or inspect.ismethod(value) or inspect.isclass(value):
            self.add_callable(name, value)
        if inspect.isclass(value):
            fields = getattr(value, "__dataclass_fields__", ())
            for member in {*dir(value), *fields} - set(dir(Exception)):
                if not member.startswith("_"):
                    self.add_name(f"{name}.{member}", getattr(value, member, None))

    def add_command(self, name, command):
        self.offers |= {name, *(f"{name} {flag}" for p in command.params for flag in p.opts)}
        self.requires[name] = [parameter.name for parameter in command.params if parameter.required]
        for word, inner in getattr(command, "commands", {}).items():
            self.add_command(f"{name} {word}", inner)

    def add_schema(self, name, schema):
        """Every field, and every type, choice and model that it can hold."""
        for key in ("type", "const", "$ref"):
            if key in schema:
                self.offers.add(f"{name}: {str(schema[key]).rpartition('/')[2]}")
        self.offers |= {f"{name}: {choice}" for choice in schema.get("enum", ())}
        for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
            self.add_schema(name, option)
        if "items" in schema:
            self.add_schema(f"{name}[]", schema["items"])
        for key, inner in schema.get("properties", {}).items():
            self.offers.add(f"{name}.{key}")
            self.add_schema(f"{name}.{key}", inner)

    def add_openapi(self, document):
        models, sent = document["components"]["schemas"], []
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                route, parameters = f"{method.upper()} {path}", operation.get("parameters", ())
                self.offers.add(f"{route} as {operation['operationId']}")
                self.offers |= {f"{route} -> {status}" for status in operation["responses"]}
                self.requires[route] = [each["name"] for each in parameters if each["required"]]
                for each in parameters:
                    self.add_schema(f"{route} {each['name']}", each["schema"])
                sent.append(operation.get("requestBody"))
        for name, schema in models.items():
            self.add_schema(name, schema)
        while sent:
            for name in re.findall(r"/schemas/([^\"]+)", json.dumps(sent.pop())):
                if name not in self.requires:
                    self.requires[name] = models[name].get("required", [])
                    sent.append(models[name])

    def breaks(self, released):
        """What a program written against a released surface would no longer find, or now lack."""
        gone = [f"{statement} is gone" for statement in set(released.offers) - self.offers]
        return sorted(gone) + [
            f"{owner} now requires {name}"
            for owner, names in released.requires.items()
            for name in self.requires.get(owner, ())
            if name not in names
        ]


def present():
    surface = Surface()
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            surface.add_name(f"{package}.{name}", getattr(module, name))
    surface.add_command("$ nearfield", typer.main.get_command(app))
    surface.add_openapi(openapi())
    return surface


def openapi():
    return json.loads((Path(__file__).parents[2] / "openapi" / "openapi.json").read_text("utf-8"))


if __name__ == "__main__":
    found = present()
    snapshot = {"offers": sorted(found.offers), "requires": found.requires}
    print(json.dumps(snapshot, indent=0, sort_keys=True))
