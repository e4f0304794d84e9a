"""Constants of free space, in SI units (CODATA 2022)."""

import math

SPEED_OF_LIGHT = 299_792_458.0
MU_0 = 1.25663706127e-6
EPSILON_0 = 1 / (MU_0 * SPEED_OF_LIGHT**2)
ETA_0 = MU_0 * SPEED_OF_LIGHT


def wavelength_of(frequency: float) -> float:
    """Free-space wavelength in metres at a frequency in hertz."""
    return SPEED_OF_LIGHT / frequency


def wavenumber_of(frequency: float) -> float:
    """Free-space wavenumber in rad/m at a frequency in hertz."""
    return 2 * math.pi * frequency / SPEED_OF_LIGHT
