import random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from nfcore.scans import ScanError, ScanOptions, read_scan
from tests.layouts import BENCH, FILES, TEXTS, zipped


def damaged(data, seed):
    chance, data = random.Random(seed), bytearray(data)
    pieces = [
        b"",
        b"\n",
        b",",
        b" ",
        b"-",
        b"nan",
        b"1e999",
        b'"',
        b"i",
        b"0",
        b"\xff",
        b"#",
        b"1e-320",
        b"inf",
    ]
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(min(len(data), chance.choice([400, len(data)])) + 1)
        copied = data[chance.randrange(len(data) + 1) :][:60]
        data[start : start + chance.choice([0, 1, 3, 40, 2000])] = chance.choice([*pieces, copied])
    return bytes(data)


def assert_finite_or_refused(files, options=None, names=()):
    try:
        scan = read_scan(files, options, names=names)
    except ScanError:
        return
    for plane in scan.planes:
        assert np.isfinite([plane.x, plane.y, *plane.components.values()]).all()
        assert np.isfinite(plane.z) or not plane.has_phase
        assert plane.frequency is None or 0 < plane.frequency < np.inf


@settings(max_examples=400)
@given(layout=st.sampled_from([*TEXTS, "npz", "xlsx"]), seed=st.integers(0, 2**32))
def test_a_damaged_file_is_read_as_finite_planes_or_refused(layout, seed):
    assert_finite_or_refused(damaged(FILES[layout][0], seed))


@settings(max_examples=400)
@given(layout=st.sampled_from(list(BENCH)), seed=st.integers(0, 2**32))
def test_a_damaged_part_name_or_archive_of_a_bench_scan_is_too(layout, seed):
    files, options = BENCH[layout]
    names, contents = list(files), [text.encode() for text in files.values()]
    victim = seed % len(names)
    if seed % 11 == 0:
        names, contents = ["all.zip"], [damaged(zipped(files), seed)]
    elif seed % 7 == 0:
        names[victim] = damaged(names[victim].encode(), seed).decode(errors="replace")
    else:
        contents[victim] = damaged(contents[victim], seed)
    assert_finite_or_refused(contents, ScanOptions(**options), names)
