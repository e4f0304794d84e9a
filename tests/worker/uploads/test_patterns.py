import numpy as np
import pytest

from tests.patterns import ffd, huygens
from worker.uploads.patterns import PatternOptions, parse_pattern, stored_field

FIELD = huygens()


@pytest.mark.parametrize(
    ("given", "taken"), [([1, 10, 2], [1, 2, 10]), ([10, 1, 2], [1, 2, 10]), ([2, 1, 10],) * 2]
)
def test_files_keep_their_order_unless_a_shell_sorted_their_numbers_as_text(given, taken):
    files = [(f"port{n}.ffd", ffd({9e8: n * FIELD})) for n in given]
    pattern = parse_pattern(files, PatternOptions())
    assert pattern.meta["names"] == [f"port{n}.ffd" for n in taken]
    assert stored_field(pattern, 0).e_phi[:, 0, 0] / FIELD[1, 0, 0] == pytest.approx(taken)


def test_a_stored_pattern_is_described_and_opens_at_each_frequency():
    options = PatternOptions(time_convention="exp(-jwt)")
    pattern = parse_pattern([("a", ffd({9e8: FIELD, 1e9: 2 * FIELD}))], options)
    described = {"ports": 1, "frequencies_hz": [9e8, 1e9], "last_theta_deg": 180, "phi_count": 12}
    assert described.items() <= pattern.meta.items()
    assert stored_field(pattern, 1).e_theta[0] == pytest.approx(2 * np.conj(FIELD[0, :, :-1]))
