"""Kernels on a file system that is read-only or full, in a mount namespace of their own."""

import os
import shutil
import subprocess
import sys

import pytest

MODULE = """
from nfcore.kernels.compiled import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""
SCRIPT = """
set -e
mount -t tmpfs -o size=256k tmpfs "$HOME"
cd "$HOME"
echo "$MODULE" > module.py
"$PYTHON" module.py
mount -o remount,ro "$HOME"
"$PYTHON" module.py
mount -o remount,rw "$HOME"
find . -name '*.nb?' -delete
cat /dev/zero > filler 2> /dev/null || true
"$PYTHON" module.py
mount -o remount,ro "$HOME"
"$PYTHON" module.py
"""


def test_a_cache_that_cannot_be_written_is_read_or_done_without(tmp_path):
    isolated = ["unshare", "--map-root-user", "--mount"]
    trial = [*isolated, "mount", "-t", "tmpfs", "tmpfs", tmp_path]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("this user may not mount a file system")
    given = {"HOME": str(tmp_path), "MODULE": MODULE, "PYTHON": sys.executable}
    done = subprocess.run(
        [*isolated, "sh", "-c", SCRIPT],
        env=given | {"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == ["42 0", "42 1", "42 0", "42 0"], done.stderr
