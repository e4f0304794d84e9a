import numpy as np
import pytest

from worker.contract.datasets import MemoryInputs
from worker.kinds import KINDS

SYNTHESIS, COVERAGE = KINDS["etc-synthesis"], KINDS["rfid-coverage"]
JOB = "2" * 32


def covered(design, grid, **changes):
    spec = {"weights": {"job_id": JOB}, "link": COVERAGE.example["link"], "grid": grid}
    spec["tag_heights_m"] = [design.meta["spec"]["tag_height_m"]]
    return COVERAGE.compute(spec | changes, MemoryInputs(results={JOB: design}))


@pytest.mark.parametrize(("own", "other"), [("exact", "far-field"), ("far-field", "exact")])
def test_the_map_is_the_designs_under_the_designs_propagation(own, other):
    design = SYNTHESIS.compute(SYNTHESIS.example | {"propagation": own})
    grid = {name: design.arrays[f"detail_{name}"][::4].tolist() for name in ("x_m", "y_m")}
    level = design.arrays["detail_pattern_db"][::4, ::4]

    def spread(**changes):
        power = covered(design, grid, **changes).arrays["forward_dbm"][0]
        return np.ptp((power - level)[level > -45])

    assert spread() < 0.02
    assert spread(propagation=other) > 1


def test_the_designs_road_is_taken_and_its_fringes_reach_the_level_that_the_design_reports():
    changes = {"road": {"polarization": "circular"}, "check_heights_m": [1.2]}
    design = SYNTHESIS.compute(SYNTHESIS.example | changes)
    summary = design.meta["summary"]
    reported = summary["reflection"][-1]
    x, y = summary["reference_m"]
    free_space = {"relative_permittivity": 1, "conductivity_s_per_m": 0, "polarization": "circular"}
    reference = covered(design, {"x_m": x, "y_m": y}, road=free_space).arrays["forward_dbm"].item()
    x, y = np.linspace(-6, 6, 61), np.linspace(-3, 12, 751)
    result = covered(design, {"x_m": x.tolist(), "y_m": y.tolist()}, tag_heights_m=[1.2])
    guard = SYNTHESIS.example["guard"]
    outside = np.hypot(x, y[:, None] - guard["center_m"][1]) >= guard["diameter_m"] / 2
    highest = result.arrays["forward_dbm"][0][outside].max() - reference
    assert reported["tag_height_m"] == 1.2
    assert reported["sidelobe_db"] - 0.3 < highest < reported["sidelobe_db"] + 0.01
