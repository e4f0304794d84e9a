import gzip
import io
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from nfcore.patterns import PatternError, ReadingOptions, read_pattern
from nfcore.scans import ScanLimits
from tests import patterns
from tests.patterns import PHI, THETA, WRITERS, ffd, ffe, huygens, npz, table

SHARED = Path(__file__).parents[4] / "shared" / "patterns"
FIELD = huygens()
SIZE = np.hypot(*np.abs(FIELD)) + 1e-9
RANGES = {
    "θ to 180, φ to 360": (THETA, PHI),
    "φ from -180": (THETA, np.arange(-180, 180, 30.0)),
    "θ from -180, φ to 180": (np.arange(-180, 181, 15.0), np.arange(0, 181, 30.0)),
    "θ from -180, φ short of 180": (np.arange(-180, 180, 15.0), np.arange(0, 180, 30.0)),
    "θ to 360, φ from -90": (np.arange(0, 361, 15.0), np.arange(-90, 90, 30.0)),
    "falling": (THETA[::-1], PHI[::-1]),
}


def fields_of(data, index=0, **options):
    field = read_pattern(data, ReadingOptions(**options)).fields[index]
    assert np.degrees(field.theta) == pytest.approx(THETA)
    assert np.degrees(field.phi) == pytest.approx(PHI[:-1])
    return np.array([field.e_theta, field.e_phi])


def assert_ports(found, *wanted):
    assert found == pytest.approx(np.stack(wanted, axis=1)[..., :-1], abs=1e-7)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("angles", RANGES)
@pytest.mark.parametrize("layout", WRITERS)
def test_every_layout_and_range_of_angles_gives_the_same_field(layout, angles):
    field = huygens(*RANGES[angles])
    data = WRITERS[layout]({2.4e9: 2j * field, 9e8: field}, *RANGES[angles])
    pattern = read_pattern(data)
    assert (pattern.format, pattern.notices) == (layout, [])
    assert [field.frequency for field in pattern.fields] == pytest.approx([9e8, 2.4e9])
    assert_ports(fields_of(data), FIELD)
    assert_ports(fields_of(data, frequency_hz=2.4e9), 2j * FIELD)


@pytest.mark.parametrize("separator", [",", ";", "  ", "\t"])
def test_an_ffd_with_no_frequency_holds_at_any_unless_told(separator):
    data = ffd({None: FIELD}, separator=separator)
    assert_ports(fields_of(data), FIELD)
    assert read_pattern(data).fields[0].frequency is None
    assert read_pattern(data, ReadingOptions(frequency_hz=1e9)).fields[0].frequency == 1e9


def test_ports_come_from_files_members_configurations_columns_or_an_axis():
    one, two = {9e8: FIELD}, {9e8: 3j * FIELD}
    header = "theta,phi,etheta_re,etheta_im,ephi_re,ephi_im,port"
    blocks = [
        table(header, [e[0].real, e[0].imag, e[1].real, e[1].imag, 0 * SIZE + port])
        for port, e in ((10, 3j * FIELD), (2, FIELD))
    ]
    for data in (
        [ffd(one), gzip.compress(patterns.ffs(two))],
        zipped({"p10.ffd": ffd(two), "__MACOSX/._p2.ffd": b"\0", "p2.ffd": ffd(one)}),
        ffe(one, configuration="B") + ffe(two, configuration="A", header=False),
        b"".join(blocks),
        npz({9e8: np.stack([FIELD, 3j * FIELD], axis=1)}),
    ):
        assert_ports(fields_of(data), FIELD, 3j * FIELD)


def polar(values, unit=1.0):
    return [np.abs(values) / unit, np.degrees(np.angle(values))]


def in_db(values):
    return [20 * np.log10(np.abs(values) + 1e-12), np.degrees(np.angle(values))]


def circular():
    """Written from the hands' definitions, (θ̂ ∓ jφ̂) exp(∓jφ) / √2."""
    turn = np.exp(1j * np.radians(PHI))
    right, left = (FIELD[0] + 1j * FIELD[1]) * turn, (FIELD[0] - 1j * FIELD[1]) / turn
    return polar(right / np.sqrt(2)) + polar(left / np.sqrt(2))


CST = "Theta [deg.]  Phi   [deg.]  Abs(Grlz)[{0}]   Abs(Theta)[{0}]  Phase(Theta)[deg.]  "
CST += "Abs(Phi  )[{0}]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n--------"
POWERS = [np.abs(FIELD[0]) ** 2, polar(FIELD[0])[1], np.abs(FIELD[1]) ** 2, polar(FIELD[1])[1]]
TABLES = {
    "CST in dB": table(
        CST.format("dBi   "), [SIZE, *in_db(FIELD[0]), *in_db(FIELD[1]), SIZE], separator="  "
    ),
    "CST linear": table(CST.format("      "), [SIZE**2, *POWERS, SIZE], separator="  "),
    "HFSS report": table(
        '"Theta [deg]","Phi [deg]","mag(rETheta) [mV]","ang_deg(rETheta) [deg]",'
        '"re(rEPhi) [V]","im(rEPhi) [V]"',
        [*polar(FIELD[0], 1e-3), FIELD[1].real, FIELD[1].imag],
    ),
    "row of units": table(
        "Chamber 2\nθ;φ;|Eθ|;phase;|Eφ|;phase\n°;°;dB;°;dB;°",
        in_db(FIELD[0]) + in_db(FIELD[1]),
        separator=";",
    ).replace(b".", b","),
    "hands": table("theta,phi,rhcp_mag,rhcp_deg,lhcp_mag,lhcp_deg", circular()),
    "radians": table(
        "theta,phi,etheta_db,etheta_deg,ephi_db,ephi_deg",
        in_db(FIELD[0]) + in_db(FIELD[1]),
        np.radians(THETA),
        np.radians(PHI),
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_are_read_by_their_labels(name):
    assert_ports(fields_of(TABLES[name]), FIELD)


@pytest.mark.parametrize(
    ("labels", "source"),
    [("gain_db,phase_deg", (1, 0)), ("Co-pol dB,Co-pol deg", (1, 0)), ("lhcp_db,phase", (1, 1j))],
)
def test_a_lone_component_with_its_phase_is_the_whole_field(labels, source):
    theta, phi = RANGES["θ from -180, φ to 180"]
    radial, source = patterns.unit_vectors(theta, phi)[0], np.array(source) / np.linalg.norm(source)
    received = (1 + radial[2]) / 2 * np.exp(2j * np.pi * 0.2 * radial[0])
    data = table("theta,phi," + labels, in_db(received), theta, phi)
    assert_ports(fields_of(data), huygens(at=(0.2, 0, 0), polarization=source))


def test_options_name_columns_conjugate_and_scale():
    bare = table("", polar(FIELD[1].conj()) + polar(FIELD[0].conj()) + [SIZE])
    columns = ["theta", "phi", "ephi_mag", "ephi_deg", "etheta_mag", "etheta_deg", "-"]
    assert_ports(fields_of(bare, columns=columns, time_convention="-j"), FIELD)
    with pytest.raises(PatternError, match="'ephi_grad' is not understood"):
        fields_of(bare, columns=[*columns[:3], "ephi_grad", *columns[4:]])
    scaled = read_pattern(ffd({3e8: FIELD}), ReadingOptions(scaled_to_hz=5.8e9))
    assert scaled.fields[0].frequency == 5.8e9


def test_workbooks_and_matlab_files_are_read():
    book, sheet, matlab = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["Notes"])
    rows = book.create_sheet()
    for line in patterns.csv({9e8: FIELD}).decode().splitlines():
        rows.append(line.split(","))
    book.save(sheet)
    savemat(matlab, dict(np.load(io.BytesIO(npz({9e8: FIELD})))))
    for file in (sheet, matlab):
        assert_ports(fields_of(file.getvalue()), FIELD)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Theta,Phi,Gain (dBi)", [20 * np.log10(SIZE)]),
        ("Theta [deg],Phi [deg],RealizedGainTotal []", [SIZE**2]),
        ("theta,phi,dB(GainTheta),dB(GainPhi)", [in_db(FIELD[0])[0], in_db(FIELD[1])[0]]),
    ],
)
def test_gains_without_phases_give_the_size_of_the_field(header, columns):
    data = table(header, columns)
    assert not read_pattern(data).fields[0].has_phase
    assert_ports(fields_of(data), np.array([SIZE, 0 * SIZE]))


@patterns.needs_nec
def test_each_excitation_in_a_nec_report_is_a_port_whatever_its_range_and_cuts(tmp_path):
    sphere, cut = "RP 0 7 12 1000 0 0 15 30", "RP 0 91 1 1000 0 0 1 0"
    cards = ["EX 0 1 5 0 1 0", sphere, cut, "EX 0 2 5 0 1 0", "RP 0 13 6 1000 -90 0 15 30 40.3"]
    pattern = read_pattern(patterns.nec_dipoles(tmp_path, [[0, 0], [-0.3, 0.3]], cards))
    (field,) = pattern.fields
    assert (pattern.format, field.frequency, field.e_theta.shape) == ("nec-2", 299.8e6, (2, 7, 12))
    first, second = field.component("x")
    assert np.abs(first[0]).min() > 0.5
    assert second == pytest.approx(first[:, -np.arange(12)], abs=1e-3)


def cut_at(theta, phi):
    theta, phi = np.array(theta, float), np.array(phi, float)
    return ffd({9e8: huygens(theta, phi)}, theta, phi)


GAIN = table("theta,phi,gain_db", [SIZE])
REFUSALS = [
    (cut_at([90], PHI), "lone_cut", "θ = 90°"),
    (cut_at(np.arange(-180, 181, 5), [90]), "lone_cut", "φ = 90°"),
    (cut_at(np.arange(-180, 181, 5), [0, 90]), "incomplete_pattern", "φ = 0° and 90°"),
    (cut_at([0, 30, 60], PHI), "incomplete_pattern", "to 60°"),
    (cut_at(THETA, [0, 30, 60, 90]), "incomplete_pattern", "φ = 90° and 360°"),
    (ffd({9e8: FIELD})[:-2000].rpartition(b"\n")[0], "incomplete_pattern", "169 directions"),
    (GAIN.replace(b"\n45,60,", b"\n#"), "incomplete_pattern", "θ = 45°, φ = 60°"),
    (GAIN + table("", [2 * SIZE]), "repeated_direction", "column named port"),
    (GAIN.replace(b"\n45,60,", b"\n45,60,x"), "bad_value", "Line 43"),
    ([GAIN, GAIN], "missing_phase", "2 ports"),
    (GAIN.replace(b"gain_db", b"gain"), "ambiguous_columns", "decibels"),
    (GAIN.replace(b"theta,phi", b"az,el"), "unknown_columns", "theta and phi"),
    (table("theta,phi,etheta_re,etheta_im", [SIZE, SIZE]), "no_field", "two crossed"),
    ([ffd({9e8: FIELD}), cut_at(THETA[::2], PHI)], "ports_differ", "Port 2"),
    ([ffd({9e8: FIELD}), ffd({9e8: FIELD, 1e9: FIELD})], "ports_differ", "1000 MHz"),
    (ffd({9e8: 0 * FIELD}), "no_field", "zero"),
    (npz({9e8: FIELD}, e_phi=FIELD[1, :5]), "wrong_shape", r"\(ports, 13, 13\)"),
    (npz({9e8: FIELD * np.nan}), "bad_value", "not finite"),
    (npz({9e8: FIELD}, e_phi=np.array([{}])), "unreadable_pattern", "pickled"),
    (ffe({9e8: FIELD}).replace(b"Far Field", b"Electric near field"), "no_field", "near field"),
    (b"NUMERICAL ELECTROMAGNETICS CODE\n1 2 3", "no_field", "RP card"),
    (zipped({"a.zip": zipped({"b.csv": GAIN})}), "unknown_format", "no other zip"),
    (b" \n", "empty_file", "empty"),
]


@pytest.mark.parametrize(("data", "code", "cause"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_a_refusal_names_its_cause(data, code, cause):
    with pytest.raises(PatternError, match=cause) as refusal:
        read_pattern(data)
    assert refusal.value.code == code


def test_doubtful_patterns_are_read_with_a_warning():
    def warnings(data):
        return [notice.code for notice in read_pattern(data).notices]

    assert warnings(ffd({9e8: FIELD.swapaxes(1, 2)}))[0] == "inconsistent_pole"
    sideways = (1 + patterns.unit_vectors(THETA, PHI)[0][0]) ** 2
    assert warnings(table("theta,phi,gain_linear", [sideways])) == ["beam_off_normal"]
    directivities = TABLES["CST in dB"].replace(b"Grlz", b"Dir.")
    assert warnings([directivities] * 2) == ["ports_normalised"]
    assert warnings([TABLES["CST in dB"]] * 2) == []


def test_limits_hold_over_all_files_and_inside_archives():
    data = ffd({9e8: FIELD})
    for files, limits in (
        ([data] * 3, ScanLimits(samples=400)),
        (npz({9e8: FIELD}), ScanLimits(samples=100)),
        (gzip.compress(data), ScanLimits(unpacked_bytes=1000)),
        (zipped({"a": data}), ScanLimits(unpacked_bytes=1000)),
    ):
        with pytest.raises(PatternError) as refusal:
            read_pattern(files, limits=limits)
        assert refusal.value.code == "pattern_too_large"


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(min(len(data), chance.choice([60, 600, len(data)])) or 1)
        patch = chance.choice(
            [b"", b"\n", b"-", b"0", b"nan", b"1e999", b"9" * 30, b"1+2j", b"\xff"]
        )
        data = data[:at] + patch + data[at + chance.choice([0, 1, 1, 5, 80, 10**6]) :]
    return data


def test_a_damaged_file_is_refused_or_read_as_finite_numbers(nec_dir):
    nec = (nec_dir / "steered-dipoles.out").read_bytes()
    originals = [write({9e8: FIELD}) for write in WRITERS.values()]
    originals += [*TABLES.values(), GAIN, nec[nec.index(b"--- RADIATION") :][:3000]]
    read = 0
    for seed in range(100):
        with suppress(PatternError):
            data = damaged(originals[seed % len(originals)], random.Random(seed))
            assert all(np.isfinite(field.power).all() for field in read_pattern(data).fields)
            read += 1
    assert read > 10


@pytest.mark.skipif(not SHARED.is_dir(), reason="other people's patterns are not in ../shared")
def test_csts_own_file_radiates_the_power_that_it_states_and_fekos_cut_is_refused():
    pattern = read_pattern((SHARED / "farfield.ffs").read_bytes())
    (field,) = pattern.fields
    assert (field.frequency, field.e_theta.shape, pattern.notices) == (1e10, (1, 37, 72), [])
    assert np.sum(field.power * field.solid_angles) / (2 * 376.73) == pytest.approx(
        0.4954, rel=0.01
    )
    with pytest.raises(PatternError, match="one cut only, at θ = 90°"):
        read_pattern((SHARED / "horCutFF.ffe").read_bytes())
