import gzip
import json
import zipfile

import numpy as np
import openpyxl
import pytest

from nfcore.scans import ScanError, ScanLimits
from tests import layouts
from tests.layouts import (
    BENCH,
    CSV,
    FILES,
    GRID,
    HERTZ,
    HX,
    MAGNITUDES,
    POINTS,
    PROBE,
    SWEEP,
    WITH_PHASE,
    H,
    Z,
    by_point,
    db,
    iec,
    lines,
    parts,
    written,
    zipped,
)
from tests.reading import assert_is_the_field, codes, read, read_files, refusal, warning


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("layout", BENCH)
def test_every_bench_layout_gives_the_same_field(layout, packed):
    files, options = BENCH[layout]
    scan = read_files(zipped(files) if packed else files, **options)
    has_phase = layout in WITH_PHASE
    assert_is_the_field(scan, H[:1] if has_phase else abs(H[:1]))
    assert {plane.has_phase for plane in scan.planes} == {has_phase}
    assert ("no_phase" in codes(scan)) != has_phase
    if len(scan.planes) > 1:
        gains = {p.frequency: abs(p.components["x"][0] / HX[0, 0]) for p in scan.planes}
        assert gains == pytest.approx(SWEEP)


def test_magnitudes_never_pass_for_phasors():
    files, options = MAGNITUDES["iec"]
    with pytest.raises(ScanError, match="no phase"):
        read_files(files, **options).plane(frequency=HERTZ)


def test_a_map_of_levels_needs_no_option_but_cannot_be_computed_from():
    scan = read_files(MAGNITUDES["a level a point"][0])
    [plane] = scan.planes
    assert (plane.field, list(plane.components), np.isnan(plane.z)) == (None, ["level"], True)
    np.testing.assert_allclose(
        db(plane.components["level"] / plane.scale.level_reference), layouts.dbm(HX).ravel()
    )
    with pytest.raises(ScanError, match="two or more heights.*field, component, z_m"):
        scan.plane(frequency=HERTZ, magnitude_only=True)


def test_a_trace_with_no_frequencies_gives_its_peak_hold():
    traces = [
        [x, y, *(db(h[0]) - 80 - (np.arange(9) - n % 9) ** 2)] for n, (x, y, h) in enumerate(POINTS)
    ]
    scan = read(",".join(["x_m", "y_m", *(f"P{n}" for n in range(9))]), lines(traces))
    np.testing.assert_allclose(scan.planes[0].components["level"], 1e-4 * abs(HX).ravel())
    assert "sweep_hz" in warning(scan, "peak_hold_only")


def test_a_power_is_the_same_reading_as_its_level():
    table = lines([[x, y, 1e3 * 10 ** (layouts.dbm(h[0]) / 10)] for x, y, h in POINTS])
    assert_is_the_field(read("x_m,y_m,Power (µW)", table, **PROBE), abs(H[:1]))
    assert refusal(f"x_m,y_m,Level (Oe)\n{table}").code == "no_field"


def test_spectra_may_follow_each_other_under_their_positions():
    spectra = [f"x = {x} m, y = {y} m\n{layouts.spectrum(h[0])}" for x, y, h in POINTS]
    assert_is_the_field(read("Unit: dBm", *spectra, **PROBE), abs(H[:1]))


def test_many_short_spectra_under_long_settings_are_all_read():
    settings = "".join(f"Setting {n};{n},5;Hz\n" for n in range(40)) + "Points;8;8\ny-Unit;dBm\n"
    files = {
        f"x{i}_y{j}mm.dat": f"{settings}1e8;-{i},25\n2e8;-{j},5\n3e8;-99\n"
        for i in range(8)
        for j in range(8)
    }
    planes = read_files(zipped(files)).planes
    levels = [db(plane.components["level"] / plane.scale.level_reference) for plane in planes]
    np.testing.assert_allclose(levels[:2], [-1e3 * planes[0].x - 0.25, -1e3 * planes[0].y - 0.5])


def test_counts_in_a_name_are_no_position():
    [(_, text)], options = MAGNITUDES["a list of levels"][0].items(), GRID | PROBE
    assert_is_the_field(read_files({"scan_x5_y4.txt": text}, **options), abs(H[:1]))


def test_small_levels_in_one_of_many_files_are_not_taken_for_magnitudes():
    files = by_point("x{:g}_y{:g}mm.txt".format, lambda h: f"{db(h):.9g}")
    assert refusal(files).code == "unknown_value_unit"
    assert_is_the_field(read_files(files, value_unit="dB", **PROBE), abs(H[:1]))


def test_a_total_beside_the_components_is_left_out():
    table = lines([[x, y, Z, *abs(h), np.linalg.norm(h)] for x, y, h in POINTS])
    for total in ("|H| (A/m)", "Magnitude (A/m)"):
        header = f"x_m,y_m,z_m,|Hx| (A/m),|Hy| (A/m),|Hz| (A/m),{total}"
        assert_is_the_field(read(header, table), abs(H))


@pytest.mark.parametrize(
    "name",
    [
        lambda x, y: f"scan_x_{x:g}_y_{y:g}",
        lambda x, y: f"2026-01-05 X={x:+.2f}mm,Y={y:+.2f}mm",
        lambda x, y: f"x{x:g}y{y:g}".replace(".", "p").replace("-", "m"),
        lambda x, y: f"max_hold/y{y:06.1f}/x{x:06.1f}",
    ],
)
def test_positions_are_found_in_names(name):
    files = by_point(lambda x, y: f"{name(x, y)}.s2p", layouts.touchstone)
    assert_is_the_field(read_files(files, length_unit="mm", **PROBE), H[:1])


@pytest.mark.parametrize(
    ("ending", "head", "record", "parameter"),
    [
        ("s1p", "# Hz S RI R 50", lambda v: [[HERTZ, *v]], None),
        (
            "S2P",
            "# GHz S RI",
            lambda v: [[2.45, 1, 1, 2, 2, *v, 3, 3], [2, 1, 0.5, 30, 0.2]],
            "S12",
        ),
        ("s3p", "# GHz S RI", lambda v: [[2.45, *[1] * 6], [*v, 2, 2, 2, 2], [3] * 6], None),
        (
            "ts",
            "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
            "[Reference] 50 50\n[Network Data]",
            lambda v: [[2.45, 1, 1, 2, 2, *v, 3, 3], ["[End]"]],
            None,
        ),
    ],
    ids=["one port", "noise", "three ports", "version 2"],
)
def test_touchstone_flavours_with_the_position_in_a_comment(ending, head, record, parameter):
    files = {
        f"{n}.{ending}": f"! x={x} m y={y} m\n{head}\n{lines(record(parts(h[:1])), ' ')}"
        for n, (x, y, h) in enumerate(POINTS)
    }
    assert_is_the_field(read_files(files, s_parameter=parameter, **PROBE), H[:1])


@pytest.mark.parametrize(
    "labels",
    [
        "Trc1_S21[dB],Trc1_S21[°]",
        "db:Trc1_S11,ang:Trc1_S11",
        "CH1 Log Mag (dB),CH1 Phase (deg)",
        "Pegel [dB],Winkel [°]",
    ],
)
def test_an_instruments_own_labels_are_a_reading_and_its_settings_are_not(labels):
    table = lines([[x, y, Z, 90, 23, 10, *layouts.polar(h[:1], db)] for x, y, h in POINTS])
    header = f"x_m,y_m,height_m,Rotation (deg),Board (°C),Attenuation (dB),{labels}"
    assert_is_the_field(read(header, table, field="H", component=["x"]), H[:1])


@pytest.mark.parametrize(
    ("corner", "head"), [("", "{:g} mm"), ("y [mm]", "x={:g}"), ("Y \\ X (mm)", "{:g}")]
)
def test_a_matrix_may_have_words_along_its_top(corner, head):
    top = " ".join([corner, *(head.format(1e3 * x) for x in layouts.X)])
    body = layouts.matrix(abs(HX), separator=" ").partition("\n")[2]
    assert_is_the_field(read(top, body, **PROBE), abs(H[:1]))


def test_json_may_have_a_record_a_line():
    records = [
        json.dumps({"x_m": x, "y_m": y, "power_dbm": layouts.dbm(h[0])}) for x, y, h in POINTS
    ]
    assert_is_the_field(read(*records, **PROBE), abs(H[:1]))


def test_a_matrix_with_y_across_and_one_a_sheet():
    def workbook(stream):
        book = openpyxl.Workbook()
        for title, values in (("Phase deg", np.angle(HX, deg=True)), ("Amplitude", abs(HX))):
            sheet = book.create_sheet(title)
            sheet.append(["x \\ y (m)", *layouts.Y])
            for x, row in zip(layouts.X, values.T, strict=True):
                sheet.append([x, *row])
        book.save(stream)

    assert_is_the_field(read_files(written(workbook), **PROBE), H[:1])


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("order", ["yx", "xy"])
def test_the_order_of_a_list_is_followed_and_a_wrong_one_is_noticed(order, serpentine):
    x, y = np.meshgrid(np.arange(12.0), np.arange(9.0)[::-1])
    field = np.exp(-((x - 3) ** 2 + (y - 2) ** 2) / 9 + 0.3j * x)
    travelled = field.copy() if order == "yx" else field.T.copy()
    travelled[1::2] = travelled[1::2, :: 1 - 2 * serpentine].copy()
    text = lines([parts([value]) for value in travelled.ravel()])
    options = PROBE | {"x_m": "0:1:11", "y_m": "8:-1:0", "columns": ["re", "im"]}
    scan = read(text, array_order=order, serpentine=serpentine, **options)
    np.testing.assert_allclose(scan.planes[0].components["x"], field[::-1].ravel(), rtol=1e-10)
    assert "point_order_suspect" not in codes(scan)
    wrong = read(text, array_order=order, serpentine=not serpentine, **options)
    assert f"serpentine={str(serpentine).lower()}" in warning(wrong, "point_order_suspect")


def test_a_missing_value_keeps_its_place_in_a_list_and_a_bad_one_is_named():
    values = lines([parts([value]) for value in HX.ravel()]).splitlines()
    options = GRID | PROBE | {"columns": ["re", "im"]}
    plane = read(*values[:3], "NaN,NaN", *values[4:], **options).planes[0]
    np.testing.assert_allclose(plane.components["x"], np.delete(HX, 3))
    assert "Line 4, column 2" in str(
        refusal("\n".join([*values[:3], "1,ERR", *values[4:]]), **options)
    )


def test_a_fault_in_a_matrix_is_named():
    text = layouts.matrix(abs(HX).round(2))
    assert "first column" in str(refusal(text.replace("\n10,", "\nn/a,")))
    assert "Line 5, column 6" in str(refusal(text.rstrip() + "?"))


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_line_endings_change_no_bench_layout(ending):
    for files, options in WITH_PHASE.values():
        saved = {name: text.replace("\n", ending).encode("utf-16") for name, text in files.items()}
        assert_is_the_field(read_files(saved, **options), H[:1])


def test_a_grid_that_does_not_fit_or_is_not_needed_is_refused():
    assert refusal(lines(np.ones((19, 1))), **GRID).code == "shape_mismatch"
    assert refusal(CSV, **GRID).code == "conflicting_option"


def test_an_archive_may_hold_other_things_and_gzipped_parts():
    clutter = {"README.txt": "Board 7", "photo.png": b"\x89PNG", "__MACOSX/._a": "\0", "empty": ""}
    scan = read_files(zipped(clutter | {"run/a.csv.gz": gzip.compress(CSV.encode())}))
    assert_is_the_field(scan)
    assert codes(scan) == {"no_frequency"}
    assert_is_the_field(read_files(zipped({"a.xlsx": FILES["xlsx"][0], "b.npz": FILES["npz"][0]})))


def test_a_table_that_is_left_out_of_an_archive_is_warned_of():
    scan = read_files(zipped({"a.csv": CSV, "b.csv": "\n".join(layouts.ROWS)}))
    assert "b.csv" in warning(scan, "parts_left_out")


def test_an_archive_inside_an_archive_stays_shut():
    inner = zipped({"a.csv": CSV})
    for nested in (inner, gzip.compress(inner)):
        assert refusal(zipped({"inner.zip": nested})).code == "nested_archive"


def test_paths_and_entities_do_nothing(tmp_path, monkeypatch):
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    (outside := tmp_path / "a.dat").write_text(MAGNITUDES["iec"][0]["data/a b.dat"])
    assert_is_the_field(read_files(zipped({"../b.csv": CSV, str(tmp_path / "c.csv"): CSV})))
    assert sorted(tmp_path.rglob("*")) == [outside, work]
    for path in ("../a.dat", outside):
        assert refusal(iec(f"<Data_files>{path}</Data_files>")).code == "missing_data_file"
    entity = f'?><!DOCTYPE a [<!ENTITY e SYSTEM "{outside.as_uri()}">]>'
    assert "entities" in str(refusal(iec("<List>&e;</List>").replace("?>", entity)))


def test_the_limits_hold_over_all_parts_together():
    files = {f"{n}.csv": CSV for n in range(10)}
    half = ScanLimits(unpacked_bytes=5 * len(CSV))
    packed = [
        {name: zipped({name: CSV}) for name in files},
        {name: gzip.compress(CSV.encode()) for name in files},
        zipped({name: gzip.compress(CSV.encode()) for name in files}),
    ]
    assert {refusal(upload, half).code for upload in packed} == {"scan_too_large"}
    assert refusal(zipped(files), ScanLimits(samples=100)).code == "scan_too_large"
    assert "20,000 files" in str(refusal(zipped(dict.fromkeys(map(str, range(20_001)), ""))))


def test_a_method_that_unpacks_without_bound_is_refused():
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_BZIP2) as archive:
            archive.writestr("a.csv", CSV)

    assert "plain zip" in str(refusal(written(write)))


@pytest.mark.parametrize(
    ("names", "options", "planes", "points", "highest"),
    [
        (["front_Hx_peak.csv"], {}, 1, 900, -78.168),
        (["full_traces.csv"], {}, 1, 100, None),
        (["simu_data3d_01.xml", "simu_data3d_brut_01.dat"], {}, 17, 101, -0.599998),
        (["spectrum_per_point.zip"], {"length_unit": "mm"}, 601, 96, None),
    ],
)
def test_public_scans_of_levels_are_read(public_scans, names, options, planes, points, highest):
    files = {name: (public_scans / "magnitude_only" / name).read_bytes() for name in names}
    scan = read_files(files, **options)
    assert (len(scan.planes), scan.planes[0].x.size) == (planes, points)
    levels = [
        db(v / p.scale.level_reference).max() for p in scan.planes for v in p.components.values()
    ]
    assert highest is None or max(levels) == pytest.approx(highest)
