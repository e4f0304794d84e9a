"""A sample of ``python -m benchmarks.costs``, with room for the CPU time of a busy machine."""

import sys

import pytest

from benchmarks.costs import FACTOR, search, try_spec
from worker.contract.datasets import MemoryInputs
from worker.kinds import KINDS
from worker.running.execution import warm_up
from worker.settings import Settings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")

SAMPLES = {
    "loop-field": (range(8), 0.2),
    "pws": ([14, 17, 29, 32, 45], 0.4),
    "ring-array": (range(8), 0.15),
    "etc-synthesis": (range(3), 0.7),
    "rfid-coverage": (range(6), 0.2),
    "rfid-design": ([2], 4),
    "sweep": (range(4), 0.3),
}


@pytest.fixture(scope="module", autouse=True)
def kernels():
    warm_up()


def check(trial):
    ratios = trial.ratios
    assert ratios["time"] < 3 * FACTOR, trial.spec[:1000]
    assert ratios["memory"] < FACTOR, trial.spec[:1000]
    assert ratios.get("size", 0) <= 1, trial.spec[:1000]


@pytest.mark.parametrize("name", KINDS)
def test_extreme_shapes_stay_near_their_estimates(name):
    trials = [trial for _, trial in search(name, *SAMPLES[name])]
    assert any(trial.stored_bytes for trial in trials)
    for trial in trials:
        check(trial)


HEIGHTS = {"start": 0.05, "stop": 0.5, "count": 200}
LONG_SUMMARIES = {
    "loop-field": {"grid": {"x_m": 0, "y_m": 0, "z_m": HEIGHTS | {"count": 50_000}}},
    "pws": {"grid": {"x_m": 0, "y_m": 0}, "heights_m": HEIGHTS},
    "rfid-coverage": {
        "grid": {"x_m": 0, "y_m": 3},
        "tag_heights_m": [0.1 * n for n in range(16)],
        "speeds_km_per_h": [10 + n / 7 for n in range(1000)],
    },
}


@pytest.mark.parametrize("name", LONG_SUMMARIES)
def test_a_summary_that_outweighs_its_arrays_is_costed(name):
    trial = try_spec(name, KINDS[name].example | LONG_SUMMARIES[name], MemoryInputs(), Settings())
    check(trial)
    assert trial.stored_bytes > trial.cost.result_bytes / FACTOR
