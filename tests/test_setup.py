"""The Python that ``scripts/setup`` chooses, among real ones that report other versions."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

LINUX = "platform.system = lambda: 'Linux'; platform.machine = lambda: 'x86_64'; "
GLIBC = LINUX + "platform.libc_ver = lambda: ('glibc', '2.36'); "
MAC = "platform.system = lambda: 'Darwin'; "
TOO_NEW = GLIBC + "sys.version_info = (3, 15, 0); platform.python_version = lambda: '3.15.0'"


def set_up(folder, pythons, **variables):
    """Each Python runs its disguise before the script's code, and only pretends to make a venv."""
    (folder / "bin").mkdir()
    (folder / "scripts").mkdir()
    (folder / "bin/dirname").symlink_to(shutil.which("dirname"))
    for name, disguise in pythons.items():
        (folder / "bin" / name).write_text(
            f'#!/bin/sh\n[ "$1" = -m ] && echo {name} && exit\n'
            f'exec "{sys.executable}" -c "import platform, sys; {disguise}\n$2"\n'
        )
        (folder / "bin" / name).chmod(0o755)
    script = shutil.copy(Path(__file__).parents[1] / "scripts/setup", folder / "scripts")
    variables["PATH"] = str(folder / "bin")
    return subprocess.run([script], env=variables, capture_output=True, text=True)


def test_a_supported_python_is_preferred_to_a_newer_default(tmp_path):
    done = set_up(tmp_path, {"python3": TOO_NEW, "python3.13": GLIBC, "python3.11": GLIBC})
    assert (done.returncode, done.stdout, done.stderr) == (0, "python3.13\n", "")


def test_a_python_that_is_asked_for_is_not_swapped_for_another(tmp_path):
    done = set_up(tmp_path, {"python3": GLIBC, "mine": TOO_NEW}, PYTHON="mine")
    assert (done.returncode, done.stdout) == (1, "")
    assert "mine will not do" in done.stderr


@pytest.mark.parametrize(
    ("disguise", "words"),
    [
        (TOO_NEW, "CPython 3.15.0"),
        (LINUX + "platform.libc_ver = lambda: ('', '')", "not glibc"),
        (LINUX + "platform.libc_ver = lambda: ('glibc', '2.17')", "glibc 2.17"),
        (GLIBC + "platform.machine = lambda: 'armv7l'", "Linux on armv7l"),
        (MAC + "platform.machine = lambda: 'x86_64'", "Intel Macs"),
        (MAC + "platform.machine = lambda: 'arm64'; platform.mac_ver = lambda: ['11.7']", "11.7"),
        (None, "none was found"),
    ],
)
def test_an_unsupported_machine_gets_one_line_with_the_reason(tmp_path, disguise, words):
    done = set_up(tmp_path, {"python3": disguise} if disguise else {})
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    assert words in done.stderr
