"""A refusal names what the file is, and every option that it recommends gets further."""

import re
import tarfile
from dataclasses import fields

import numpy as np
import pytest

from nfcore.scans import ScanError, ScanOptions
from tests import patterns
from tests.layouts import BENCH, CSV, FILES, GRID, ROWS, TEXTS, Z, lines, rows, written
from tests.reading import AWKWARD, read_files, refusal

OPTION = re.compile(
    r"(?:[Gg]ive|with|and|or|is) (?:both )?("
    + "|".join(f.name for f in fields(ScanOptions))
    + r")\b"
)
PROBE = {"field": "H", "component": ["x"], "z_m": Z, "length_unit": "mm", "frequency_hz": 2.45e9}
FAR = {5.8e9: patterns.huygens()}
NAMES = ["x_mm", "y_mm", "z_mm", "hx_re", "hx_im", *"----"]
SQUARE = {"hx": "Hx", "x": "-40:10:40", "y": "-40:10:40"}


def awkward(name):
    return {name: (AWKWARD / name).read_bytes()}


def tarred(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


CASES = {name: (files, PROBE | GRID | options) for name, (files, options) in BENCH.items()} | {
    "no header": ("\n".join(ROWS), {"columns": NAMES}),
    "odd unit": (CSV.replace("x [mm]", "x [furlong]"), {"columns": NAMES}),
    "twice": (CSV.replace("Re(Hy)", "Re(Hx)"), {"columns": NAMES}),
    "one height missing": ({"a": CSV, "b": CSV.replace("z [mm]", "note")}, {"z_m": 0.03}),
    "repeated": (CSV + ROWS[3] + "e1", {"repeats": "first"}),
    "two frequencies": (f"f=1 GHz\nf=2 GHz\n{CSV}", PROBE),
    "unit in the text": ("Unit: Oe\n" + CSV.replace(" [A/m]", ""), {"value_unit": "mA/m"}),
    "level or magnitude": (
        "x_m y_m z_m level\n" + rows(lambda h: [40 + h[0].real]),
        {"value_unit": "dBuV"},
    ),
    "openems": (FILES["openems"][0], PROBE),
    "comsol": (awkward("comsol_ghz_bare.csv"), PROBE),
    "vna": (awkward("vna_logmag.csv"), PROBE),
    "matrix": (awkward("matrix_db_phase.csv"), PROBE),
    "matlab": (awkward("square.mat"), PROBE | {"variables": SQUARE}),
}


@pytest.mark.parametrize("case", CASES)
def test_following_the_messages_leads_to_a_scan(case):
    """A user who knows the answers gives only those that are asked for."""
    (files, answers), given, seen = CASES[case], {}, []
    while True:
        try:
            read_files(files, **given)
            return
        except ScanError as error:
            seen.append(str(error))
        asked = [name for name in OPTION.findall(seen[-1]) if name in answers]
        assert asked, seen
        assert seen[-1] not in seen[:-1]
        # Where a message offers alternatives, the user takes the first that applies.
        asked = asked[:1] if "name_pattern" in asked else asked
        given |= {name: answers[name] for name in asked}


def test_every_option_that_an_assumption_offers_settles_it():
    answers = {"time_convention": "-j", "rms": True, "value_unit": "mA/m", "length_unit": "m"}
    answers |= {"missing": "none", "probe_factor": 2.0, "array_order": "xy", "s_parameter": "S12"}
    answers |= {"columns": [*"xyz", *"-" * 10, "hz_re", "hz_im"], "field": "E", "component": ["y"]}
    uploads = [(TEXTS["near"], {}), (awkward("sentinel.csv"), {}), (awkward("square_ij.npz"), {})]
    tried = set()
    for files, options in [*uploads, *BENCH.values()]:
        scan = read_files(files, **options)
        answers["value_unit"] = "mA/m" if scan.planes[0].has_phase else "dBuV"
        for statement in scan.assumed:
            offered = [name for name in OPTION.findall(statement) if name not in options]
            for group in [offered] if "component" in offered else [[name] for name in offered]:
                settled = read_files(files, **options | {name: answers[name] for name in group})
                assert settled.assumed != scan.assumed
                tried.update(group)
    assert tried == answers.keys()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        *(
            (getattr(patterns, name)(FAR), "/v1/patterns")
            for name in ("ffd", "ffs", "ffe", "csv", "npz")
        ),
        ("NUMERICAL ELECTROMAGNETICS CODE\n - RADIATION PATTERNS -\n 0.0 0.0 1.0", "/v1/patterns"),
        ("VERSION: TICRA-EM-FIELD-V0.1\n++++\n1\n1 3 2 3\n0 0\n", "GRASP grid"),
        ((AWKWARD / "plane+line.nec").read_bytes(), "NEC input deck"),
        ((AWKWARD / "square_ij.json").read_bytes(), "request file"),
        ("<?xml version='1.0'?><ImmunityScan/>", "immunity"),
        ("<html><body>404</body></html>", "XML with the root 'html'"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        ("Frequency (Hz),Level (dBm)\n1e8,-50\n2e8,-60\n3e8,-55", "spectrum at one point"),
        ("1e8,-50\n2e8,-60\n3e8,-55", "spectrum at one point"),
        ((AWKWARD / "point.s2p").read_bytes(), "Touchstone"),
        (b"%PDF-1.7", "PDF"),
        (written(tarred), "tar archive"),
        (TEXTS["hfss-fld"].replace("Complex ", ""), "real values"),
        ("\n".join(CSV.splitlines()[:6]), "line"),
        ("x_m,y_m,z_m\n" + rows(lambda h: [], separator=","), "No column holds"),
        (
            "x_m,y_m,z_m,hx_re,hx_im\n"
            + lines([[n, n, z, 1, 1] for n in range(9) for z in (1, 2)]),
            "line",
        ),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_file_that_no_option_can_help_is_named_and_offered_none(data, words):
    message = str(refusal(data))
    assert words in message
    assert not OPTION.search(message)


def test_a_suggested_list_of_columns_works_as_it_stands():
    text = rows(lambda h: [0, 0, -50 - abs(h[0])])
    columns = re.search(r"probably (\S+)\.", str(refusal(text)))[1].split(",")
    level = read_files(text, columns=columns).planes[0].components["level"]
    assert 20 * np.log10(abs(level)).max() < -50
