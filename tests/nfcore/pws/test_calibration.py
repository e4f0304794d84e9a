"""A quick sample of ``python -m benchmarks.calibration``."""

import numpy as np
import pytest

from benchmarks.calibration import shares, tally
from benchmarks.scenes import Antenna, scene
from nfcore import pws
from nfcore.planes import stacked


@pytest.mark.slow
@pytest.mark.parametrize(("method", "count", "within"), [("fft", 60, 0.95), ("sources", 6, 0.85)])
def test_estimates_and_valid_directions_hold_on_generated_scenes(method, count, within):
    found = tally(method, (scene(7, index) for index in range(count)))
    assert shares(found.planes)[0] >= within
    assert shares(found.planes)[1] <= 0.01
    assert shares(found.other_field)[0] >= within - 0.05
    assert max(found.valid_directions_db) <= 1
    assert all(e <= 1 or figure > pws.FarTrust.NOTABLE_DB for e, figure in found.directivities_db)
    assert len(found.false_alarms) <= count // 30


@pytest.mark.parametrize("share", [0.1, 0.3, 0.6])
def test_the_ffts_peak_does_not_collapse_towards_a_dipole(share):
    """Carried down, a dipole's spectrum rises, which is no sign of noise."""
    axis = 0.003 * np.arange(-20, 21)
    dipole = Antenna(1e8, np.zeros((3, 1)), np.zeros((3, 1)), np.array([[0], [0], [1j]]))
    scan = dipole.scan("H", axis, axis, 0.01)
    lower = stacked(pws.FftReconstruction(scan).field(0.01 * share, axis, axis))
    assert np.abs(lower[:2]).max() > 3 * np.abs(stacked(scan.components)).max()
