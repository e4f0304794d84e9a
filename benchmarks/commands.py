"""``nearfield run`` as a user waits for it: from the start of Python to the last file."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import orjson

from benchmarks.harness import Comparison, Row, require
from benchmarks.released import FIRST_RELEASE, ROOT, first_release, in_turns
from worker.kinds import KINDS

_PYTHON = """
import json, os, subprocess, sys
# An installed package has its bytecode.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
def python(*arguments):
    subprocess.run([sys.executable, "-c", *arguments], check=True, stdout=subprocess.DEVNULL)
"""
_RUN = """
def work():
    python("from service.cli import main; main()", "run", {request!r}, "--out", {out!r}, *{flags!r})
    with open({out!r} + "/summary.json") as file:
        return json.load(file)["summary"]{answer}
"""
_MAGPYLIB = """
def work():
    python("import magpylib")
    return 0
"""
_ANSWERS = {"loop-field": '["inductance_h"]', "rfid-design": '["directivity_dbi"]'}


def _program(folder: Path, kind: str, changes: dict[str, Any], *flags: str) -> str:
    request, out = folder / "request.json", tempfile.mkdtemp(dir=folder)
    request.write_bytes(orjson.dumps({"kind": kind, "spec": {**KINDS[kind].example, **changes}}))
    return _PYTHON + _RUN.format(request=str(request), out=out, flags=flags, answer=_ANSWERS[kind])


def beside_the_first_release(kind: str, rounds: int, **changes: Any) -> Comparison:
    with first_release() as released:
        programs = [(source, _program(released, kind, changes)) for source in (ROOT, released)]
        ours, peer = in_turns(*programs, rounds=rounds)
    difference = abs(ours.value / peer.value - 1)
    require(difference < 1e-6, f"{_ANSWERS[kind]} differs by {difference:.1e}")
    return Comparison(ours, peer, f"{difference:.0e}")


def beside_an_import() -> Comparison:
    with tempfile.TemporaryDirectory() as folder:
        program = _program(Path(folder), "loop-field", {}, "--figures", "none")
        ours, peer = in_turns((ROOT, program), (ROOT, _PYTHON + _MAGPYLIB), rounds=9)
    expected = KINDS["loop-field"].compute(KINDS["loop-field"].example).meta["summary"]
    require(ours.value == expected["inductance_h"], "the command gives another inductance")
    return Comparison(ours, peer, "the job's own answer")


_RELEASE = f"release {FIRST_RELEASE}"
_loop = partial(beside_the_first_release, "loop-field", rounds=5)
_design = partial(beside_the_first_release, "rfid-design", rounds=3)
ROWS = [
    Row("run-loop", "`run`, loop", _RELEASE, 2, _loop),
    Row("run-bare", "`run`, loop with no figures", "`import magpylib`", 1 / 2.5, beside_an_import),
    Row("run-design", "`run`, RFID design", _RELEASE, 2.5, _design),
    Row("run-design-17", "`run`, design of 17 dBi", _RELEASE, 5, partial(_design, min_gain_dbi=17)),
]
