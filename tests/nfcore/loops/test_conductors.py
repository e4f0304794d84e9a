import numpy as np
import pytest
from scipy.special import jve

from nfcore.loops.conductors import bessel_ratios


def test_bessel_ratios_are_scipys_from_direct_current_to_the_thinnest_skin():
    for x in (1 - 1j) * np.geomspace(1e-6, 1e7, 60):
        bessel = jve(np.arange(10), x)
        assert bessel_ratios(complex(x), 9) == pytest.approx(
            bessel[1:] / bessel[:-1], rel=1e-12, abs=0
        )
