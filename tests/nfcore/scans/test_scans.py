import gzip

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from nfcore import InputError
from nfcore.planes import stacked
from nfcore.scans import ScanLimits, ScanOptions, read_scan
from tests import nec
from tests.layouts import (
    CSV,
    FILES,
    HEADER,
    HERTZ,
    POINTS,
    ROBOT,
    ROWS,
    TEXTS,
    H,
    Z,
    hdf5,
    parts,
    rows,
    written,
)
from tests.reading import assert_is_the_field, read, refusal


@pytest.mark.parametrize("layout", FILES)
def test_every_layout_gives_the_same_field(layout):
    assert_is_the_field(read_scan(*FILES[layout]))


@pytest.mark.parametrize("layout", ["decibels", "feko", "hfss-nfd", "comsol", "nec-2"])
def test_a_stated_frequency_is_found(layout):
    assert read_scan(*FILES[layout]).planes[0].frequency == HERTZ


@pytest.mark.parametrize("layout", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_an_encoding_or_line_ending_changes_nothing(layout, encoding):
    assert_is_the_field(read_scan(TEXTS[layout].replace("\n", "\r\n\r\n").encode(encoding)))


@given(
    syntax=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from(["", "Scan 3 of 12, 2026-01-05", "# 5, 6", "2026"]),
    quoted=st.booleans(),
    shuffle=st.randoms(),
)
def test_the_way_a_table_is_saved_changes_nothing(syntax, case, title, quoted, shuffle):
    order = shuffle.sample(range(9), 9)
    table = [line.split(",") for line in [case(HEADER), *shuffle.sample(ROWS, len(ROWS))]]
    cell = '"{}"' if quoted else "{}"
    lines = [
        syntax[0].join(cell.format(row[i].replace(".", syntax[1])) for i in order) for row in table
    ]
    lines.insert(shuffle.randrange(len(lines)), syntax[0] * 8)
    assert_is_the_field(read(title, *lines))


def test_a_row_of_units_holds_beside_an_extra_column_and_a_total():
    header, units, *lines = TEXTS["tesla"].splitlines()
    assert_is_the_field(
        read(f"{header};Sample", units, *(f"{line};7" for line in lines), "Total;1;2;3;4;5;6")
    )


def test_the_real_nec_report_matches_an_independent_reading(nec_dir):
    scan = read_scan(gzip.compress((nec_dir / "loop_915MHz.out").read_bytes()))
    for field, z in [("E", 0.02), ("H", 0.06)]:
        values = stacked(scan.plane(field=field, z=z).as_grid().components)
        np.testing.assert_allclose(values, nec.plane("loop_915MHz", field, z)[2], rtol=1e-12)


def test_the_robot_layout_gives_a_plane_for_each_frequency():
    scan = read_scan(ROBOT.encode(), ScanOptions(probe_factor=2))
    plane = scan.plane(frequency=2e9).as_grid()
    assert (plane.field, plane.z) == ("E", pytest.approx(0.065))
    np.testing.assert_allclose(plane.components["y"], 2 * H[1])


def test_rounded_coordinates_return_to_their_grid():
    lines = [f"{i / 3:.1f},{j / 3:.1f},5,{i},{j}" for i in range(31) for j in range(31)]
    grid = read("x_mm,y_mm,z_mm,hz_re,hz_im", *lines).plane(frequency=1e6).as_grid()
    assert grid.steps == pytest.approx((1e-3 / 3, 1e-3 / 3), rel=2e-3)


def test_components_in_separate_files_join_and_volts_become_field():
    files = [
        (
            "x_m y_m z_m mag_v phase_rad\n" + rows(lambda h, i=i: [abs(h[i]) / 10, -np.angle(h[i])])
        ).encode()
        for i in range(3)
    ]
    options = ScanOptions(
        field="H", component=["x", "y", "z"], probe_factor=10, time_convention="-j"
    )
    assert_is_the_field(read_scan(files, options))
    raw = read_scan(files[0], ScanOptions(field="H", component=["x"]))
    assert "uncalibrated" in [notice.code for notice in raw.notices]


def test_a_plane_of_constant_x_is_turned_with_its_components():
    lines = [",".join(map(str, [Z, x, y, *parts(h[[2, 0, 1]])])) for x, y, h in POINTS]
    assert_is_the_field(read(HEADER.replace("mm", "m"), *lines))


def test_named_columns_replace_a_missing_header():
    columns = ["x", "y", "z", "hx_re", "hx_im", "-", "-", "hz_re", "hz_im"]
    assert_is_the_field(
        read(*ROWS, columns=columns, length_unit="mm", rms=True), np.sqrt(2) * H[[0, 2]]
    )


def test_heights_and_frequencies_in_one_table_are_kept_apart():
    lines = [
        f"{f},{row.replace(',15,', f',{z},', 1)}"
        for f in (900, 2450)
        for z in (15, 30)
        for row in ROWS
    ]
    scan = read(f"Freq (MHz),{HEADER}", *lines)
    assert [(plane.frequency, plane.z) for plane in scan.planes] == [
        (f, z) for f in (9e8, HERTZ) for z in (0.015, 0.03)
    ]
    with pytest.raises(InputError, match="0.015, 0.03 m. Give z_m"):
        scan.plane(frequency=HERTZ)


def test_a_matrix_with_no_coordinates_takes_ranges_and_a_frequency_axis():
    data = written(
        lambda stream: savemat(
            stream, {"probe1": np.stack([0 * H[0], H[0]], axis=2).transpose(1, 0, 2)}
        )
    )
    variables = {
        "x_mm": "-25:12.5:25",
        "y_mm": "-10:20:50",
        "f_ghz": "2.4:0.05:2.45",
        "hx": "probe1",
    }
    assert_is_the_field(read_scan(data, ScanOptions(variables=variables, z_m=Z)), H[:1])


def test_a_hole_is_read_but_is_no_grid():
    scan = read(HEADER, *ROWS[:6], ROWS[6].rpartition(",")[0] + ",NaN", *ROWS[7:])
    assert "missing_points" in [notice.code for notice in scan.notices]
    with pytest.raises(
        InputError, match="1 of the grid's 20 points are missing, the first at x = -0.0125"
    ):
        scan.plane(frequency=HERTZ).as_grid()


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("", "empty_file", "empty"),
        ("Dear colleague,\nhere is the scan.", "unknown_format", "no table"),
        ("\n".join(ROWS), "unknown_columns", "columns"),
        (CSV.replace(" [mm]", ""), "unknown_length_unit", "length_unit"),
        (CSV.replace("x [mm]", "x [furlong]"), "unknown_columns", "furlong"),
        (CSV.replace("z [mm]", "note"), "unknown_height", "z_m"),
        (CSV.replace("Re(Hy)", "Re(Hx)"), "ambiguous_columns", "same quantity"),
        ("x_m y_m z_m hx_re\n" + rows(lambda h: [h[0].real]), "missing_phase", "no phase"),
        (
            "x_m y_m z_m hx_mag hx_phase\n" + rows(lambda h: [abs(h[0]), 1]),
            "ambiguous_columns",
            "radians",
        ),
        ("x_m y_m z_m re im\n" + rows(lambda h: parts(h[:1])), "unknown_field", "field"),
        (CSV + ROWS[3] + "e1", "conflicting_duplicates", "x = 0.0125"),
        (CSV.replace(ROWS[4], ROWS[4] + "oops"), "bad_value", "Line 6, column 9"),
        (CSV.replace("\n-25,", "\n#DIV/0!,", 1), "bad_value", "Line 2, column 1"),
        (TEXTS["tesla"].replace("µT", "µX", 1), "unknown_columns", "µX"),
        (TEXTS["near"][:-40], "ragged_table", "Line 20"),
        ("\n".join([HEADER, *ROWS[:5]]), "line_scan", "line"),
        (TEXTS["feko"].replace("Cartesian", "Spherical"), "not_planar", "Spherical"),
        (TEXTS["hfss-fld"].replace("Complex ", ""), "missing_phase", "real values"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_a_faulty_file_gets_its_own_message(text, code, words):
    error = refusal(text)
    assert error.code == code
    assert words in str(error)


def test_nothing_is_unpickled_or_fetched_from_another_file(tmp_path):
    other = tmp_path / "other.h5"
    other.write_bytes(FILES["hdf5"][0])
    pickled = written(lambda stream: np.savez(stream, hx=np.array([{}], object)))
    linked = hdf5(lambda file: file.__setitem__("Hx", h5py.ExternalLink(other, "Hx")))
    stored = hdf5(lambda file: file.create_dataset("Hx", (4,), "u1", external=[(other, 0, 4)]))
    assert "pickled" in str(refusal(pickled))
    assert {refusal(linked).code, refusal(stored).code} == {"external_link"}


def test_the_unpacked_size_is_limited_in_every_container():
    zeros, limits = np.zeros(10**6), ScanLimits(unpacked_bytes=10**6)
    bombs = [
        gzip.compress(zeros.tobytes()),
        written(lambda stream: np.savez_compressed(stream, hx=zeros)),
        written(lambda stream: savemat(stream, {"hx": zeros}, do_compression=True)),
        hdf5(lambda file: file.create_dataset("hx", (10**12,), "f8", chunks=(1000,))),
    ]
    assert {refusal(bomb, limits).code for bomb in bombs} == {"scan_too_large"}
    assert refusal(CSV, ScanLimits(samples=10)).code == "scan_too_large"
