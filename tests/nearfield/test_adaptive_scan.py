import re
import runpy
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "examples" / "adaptive_scan.py"


def test_the_simulated_scanner_meets_its_target_with_a_tenth_of_the_points(service, capsys):
    runpy.run_path(str(SCRIPT))["main"](service.url)
    *_, last_round, truth = capsys.readouterr().out.splitlines()
    points, estimate = map(float, re.findall(r"[\d.]+", last_round))
    assert points <= 168
    assert estimate <= 1
    assert float(re.findall(r"[\d.]+", truth)[0]) <= 3 * estimate
