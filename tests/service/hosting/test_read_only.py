"""The whole service in a mount namespace where only its own folder can be written."""

import os
import subprocess
from pathlib import Path

import pytest

from benchmarks.running import Service
from tests.jobs import LOOP, run
from tests.layouts import CSV

SCRIPT = """
set -e
mount --bind "$PWD" "$PWD"
for folder in / "$HOME" "$0"; do
    mount -o remount,bind,ro "$(findmnt --noheadings --output TARGET --target "$folder" | tail -1)"
done
test ! -w "$0"
cd "$PWD"
TMPDIR="$PWD" exec "$@"
"""


@pytest.mark.slow
def test_jobs_uploads_and_figures_work_on_a_read_only_file_system(tmp_path):
    source = str(Path(__file__).parents[3])
    prefix = ("unshare", "--mount", "--propagation", "private", "sh", "-c", SCRIPT, source)
    if os.geteuid() or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("remounting needs root")
    with Service(tmp_path, prefix=prefix, stop_grace_s=0) as service:
        job = run(service.http, "loop-field", LOOP)
        assert service.http.get(job["links"]["figures"]["field-0"]).content.startswith(b"\x89PNG")
        assert service.http.post("/v1/scans", content=CSV).status_code == 201
        assert "Traceback" not in service.command.log
