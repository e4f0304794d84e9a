"""Reading scans in tests."""

from pathlib import Path

import numpy as np
import pytest

from nfcore.planes import stacked
from nfcore.scans import ScanError, ScanOptions, read_scan
from tests.layouts import HERTZ, H, X, Y, Z

AWKWARD = Path(__file__).parent / "data" / "awkward"


def assert_is_the_field(scan, expected=H, rtol=1e-7):
    grid = scan.plane(field="H", frequency=HERTZ, magnitude_only=True).as_grid()
    assert (*grid.x, *grid.y, grid.z) == pytest.approx((*X, *Y, Z), abs=1e-8)
    np.testing.assert_allclose(stacked(grid.components), expected, rtol=rtol)


def read(*lines, **options):
    return read_scan("\n".join(lines).encode(), ScanOptions(**options))


def read_files(files, limits=None, **options):
    """From one text or its bytes, or several by name."""
    files = files if isinstance(files, dict) else {"": files}
    contents = [data.encode() if isinstance(data, str) else data for data in files.values()]
    return read_scan(contents, ScanOptions(**options), limits, names=list(files))


def refusal(files, limits=None, **options):
    with pytest.raises(ScanError) as caught:
        read_files(files, limits, **options)
    return caught.value


def codes(scan):
    return {notice.code for notice in scan.notices}


def warning(scan, code):
    return next(notice.message for notice in scan.notices if notice.code == code)
