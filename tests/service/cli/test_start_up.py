"""What a process imports is most of what a small job takes."""

import subprocess
import sys
from pathlib import Path

from worker.kinds import KINDS

EXAMPLE = Path(__file__).parents[3] / "examples" / "loop-field.json"
NOT_FOR_A_LOOP = {
    *("h5py", "httpx", "matplotlib", "numba.np.linalg", "openpyxl", "pint", "redis"),
    *("scipy.interpolate", "scipy.linalg", "scipy.ndimage", "scipy.optimize", "scipy.special"),
    *("nfcore.pws", "nfcore.scans", "worker.kinds.ring_array", "worker.kinds.sweep"),
}


def modules_after(program, *arguments):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    command = [sys.executable, "-c", f"{listing}\n{program}", *map(str, arguments)]
    return set(subprocess.run(command, check=True, capture_output=True, text=True).stderr.split())


def test_loop_job_imports_only_what_it_uses(tmp_path):
    # With the kernels in the cache, the command needs no compiler.
    KINDS["loop-field"].compute(KINDS["loop-field"].example)
    arguments = ["run", EXAMPLE, "--out", tmp_path, "--figures", "none"]
    modules = modules_after("from service.cli import main; main()", *arguments)
    assert "nfcore.loops" in modules
    assert not modules & NOT_FOR_A_LOOP


def test_sandbox_starts_with_what_a_command_puts_off():
    modules = modules_after("import service.api.preloaded")
    assert NOT_FOR_A_LOOP - modules <= {"httpx", "numba.np.linalg", "pint"}


def test_every_kind_is_listed_under_its_own_name():
    assert [kind.name for kind in KINDS.values()] == list(KINDS)
