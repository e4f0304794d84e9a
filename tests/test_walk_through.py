import os
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.running import COMMAND, environment

PAGE = Path(__file__).parents[1] / "docs" / "walk-through.md"


def test_the_walk_through_runs_in_an_empty_folder_and_prints_what_it_shows(service, tmp_path):
    text = PAGE.read_text("utf-8").replace("http://127.0.0.1:8000", service.url)
    path = os.pathsep.join([str(Path(COMMAND).parent), os.environ["PATH"]])
    variables = environment() | {"PATH": path, "no_proxy": "127.0.0.1"}
    printed = ""
    for tag, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if tag == "yaml":
            (tmp_path / code.split()[1]).write_text(code, "utf-8")
        elif tag == "text":
            assert printed.split()[: len(code.split())] == code.split()
        else:
            command = {"python": [sys.executable, "-c"], "sh": ["sh", "-ec"]}[tag]
            done = subprocess.run(
                [*command, code], cwd=tmp_path, capture_output=True, text=True, env=variables
            )
            assert done.returncode == 0, (code, done.stderr)
            printed = done.stdout
    named = re.findall(r"`((?:look|out)/.*?)`", text)
    assert len(named) == 4
    assert all((tmp_path / name).exists() for name in named)
