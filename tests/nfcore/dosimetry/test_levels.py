import pytest

from nfcore import InputError, dosimetry
from nfcore.constants import ETA_0


@pytest.mark.parametrize(
    ("standard", "population", "megahertz", "level"),
    [
        ("icnirp-1998", "public", 13.56, 0.073),
        ("icnirp-1998", "occupational", 2, 0.8),
        ("icnirp-2020-whole-body", "public", 13.56, 0.16224),
        ("icnirp-2020-local", "occupational", 13.56, 0.79646),
        ("icnirp-2020-local", "public", 0.125, 21),
        ("icnirp-1998", "public", 0.125, 5),
        ("icnirp-1998", "occupational", 0.125, 12.8),
        ("icnirp-1998", "occupational", 0.02, 24.4),
        ("icnirp-2020-whole-body", "public", 0.125, 17.6),
        ("icnirp-2020-local", "public", 915, 0.23084),
        ("icnirp-2020-local", "public", 5800, 0.32585),
        ("fcc", "public", 1, 1.63),
        ("fcc", "occupational", 13.56, 0.36062),
    ],
)
def test_reference_levels(standard, population, megahertz, level):
    found = dosimetry.reference_level(standard, population, megahertz * 1e6)
    assert found == pytest.approx(level, rel=1e-4)


def test_a_frequency_outside_the_table_is_refused():
    with pytest.raises(InputError, match="0.3 to 300 MHz"):
        dosimetry.reference_level("fcc", "public", 915e6)


@pytest.mark.parametrize(
    ("population", "megahertz", "level"),
    [
        ("public", 915, 20.43),
        ("occupational", 915, 102.1),
        ("public", 2450, 40),
        ("public", 28_000, 30.49),
        ("public", 300_000, 20.04),
        ("occupational", 300_000, 100.2),
    ],
)
def test_power_density_levels(population, megahertz, level):
    found = dosimetry.reference_levels("icnirp-2020-local", population, megahertz * 1e6)
    assert found.power_density == pytest.approx(level, rel=1e-3)
    assert (found.field is None) == (megahertz > 2000)


@pytest.mark.parametrize("population", ["public", "occupational"])
@pytest.mark.parametrize(
    ("standard", "megahertz"),
    [("icnirp-1998", f) for f in (0.065, 0.15, 10)]
    + [("icnirp-2020-local", f) for f in (30, 400, 2000, 6000)],
)
def test_bands_meet_at_their_edges(standard, population, megahertz):
    """A slip in a transcribed constant would show as a step."""
    below, above = (
        dosimetry.reference_level(standard, population, megahertz * 1e6 * side)
        for side in (0.9999, 1.0001)
    )
    assert below == pytest.approx(above, rel=0.03)


def test_the_two_levels_at_uhf_describe_one_plane_wave():
    levels = dosimetry.reference_levels("icnirp-2020-local", "public", 868e6)
    assert ETA_0 * levels.field**2 == pytest.approx(levels.power_density, rel=0.02)
