from contextlib import suppress

import numpy as np
import pytest

from nfcore import InfeasibleError, InputError
from service.output.pictures import render
from tests import nec
from tests.mutations import mutated
from worker.contract.datasets import MemoryInputs
from worker.contract.validation import admit, validate
from worker.kinds import KINDS
from worker.settings import Settings
from worker.uploads.scans import UploadOptions, parse_upload

LOOP_ID, ARRAY_ID = "1" * 32, "2" * 32
LOOP_SCAN, ARRAY_SCAN = {"scan_id": LOOP_ID, "z_m": 0.01}, {"scan_id": ARRAY_ID, "z_m": 0.2}
DOSIMETRY = {"exposure": {"standard": "icnirp-1998"}, "card": "iso-15693"}
LINE = {"start": -0.1, "stop": 0.1, "count": 7}
SEARCH = {
    "array": {"dx_wl": 0.6, "dy_wl": 0.6},
    "target_sidelobe_db": -15,
    "max_nx": 12,
    "max_ny": 12,
}
CASES = {
    "loop dosimetry": (
        "loop-field",
        {**DOSIMETRY, "grid": {"x_m": LINE, "y_m": LINE, "z_m": 0.02}},
    ),
    "loop cut": ("loop-field", {**DOSIMETRY, "grid": {"x_m": 0, "y_m": LINE, "z_m": LINE}}),
    "loop point": (
        "loop-field",
        {"drive": {"current_a": 0}, "grid": {"x_m": 0, "y_m": 0, "z_m": 0}},
    ),
    "pws reference": (
        "pws",
        {
            "scan": LOOP_SCAN,
            "heights_m": 0.005,
            "reference": {**LOOP_SCAN, "z_m": 0.05},
            **DOSIMETRY,
        },
    ),
    "pws far": (
        "pws",
        {
            "frequency_hz": None,
            "scan": ARRAY_SCAN,
            "heights_m": 0.4,
            "other_field": True,
            "far_field": {},
        },
    ),
    "ring tissue": (
        "ring-array",
        {
            "element": {"type": "short-dipole"},
            "medium": {"relative_permittivity": 52, "conductivity_s_per_m": 0.1},
            "balance": True,
            "focus": "peak",
            "sweep_focal_distances_wl": [0.1, 3, 5],
            "grid": {"x_m": LINE, "y_m": LINE, "z_m": 0.05},
        },
    ),
    "one ring": ("ring-array", {"rings": [{"elements": 6, "radius_m": 0.1}]}),
    "etc hardware": (
        "etc-synthesis",
        {"hardware": {"phase_step_deg": 11.25, "amplitude_error_db": 1}, "check_heights_m": [1]},
    ),
    "etc published search": ("etc-synthesis", {**SEARCH, "method": "published"}),
    "rfid gantry": (
        "rfid-coverage",
        {"gantry": {"antenna_x_m": [0, 3.5], "lane_width_m": 3.5}, "tag_heights_m": [1.5]},
    ),
    "rfid weak": (
        "rfid-coverage",
        {"link": KINDS["rfid-coverage"].example["link"] | {"eirp_dbm": 0}, "tag_heights_m": [1]},
    ),
}
WARNINGS = {
    "pws reference": "limited_resolution",
    "one ring": "no_focus",
    "etc hardware": "beyond_hardware",
    "etc published search": "bounds_missed_between_points",
    "rfid gantry": "cross_lane_reads",
    "rfid weak": "no_zone",
}


@pytest.fixture(scope="module")
def inputs(nec_dir):
    files = {LOOP_ID: "turned-loop.out", ARRAY_ID: "steered-dipoles.out"}
    return MemoryInputs(
        {
            key: parse_upload([(name, (nec_dir / name).read_bytes())], UploadOptions())
            for key, name in files.items()
        }
    )


def compute(kind, changes, inputs=None):
    return KINDS[kind].compute({**KINDS[kind].example, **changes}, inputs)


@pytest.mark.parametrize("case", CASES)
def test_a_result_fits_its_reservation_its_dimensions_and_its_figures(case, inputs):
    name, changes = CASES[case]
    kind, result = KINDS[name], compute(name, changes, inputs)
    cost = kind.cost(kind.spec.model_validate(result.meta["spec"]), inputs)
    assert sum(values.nbytes for values in result.arrays.values()) <= cost.result_bytes
    sizes = {}
    for array, dims in result.meta["dims"].items():
        for dim, size in zip(dims, result.shapes[array], strict=True):
            assert sizes.setdefault(dim, size) == size
    for drawing in kind.figures_of(result).values():
        figure, *others = (drawing(form) for form in (None, *drawing.forms[1:]))
        assert render(figure).startswith(b"\x89PNG")
        assert all(each.panels and each.conditions[0].endswith("Hz") for each in (figure, *others))
    assert kind.assumptions_of(result)
    assert WARNINGS.get(case) in [None, *(warning["code"] for warning in result.meta["warnings"])]


def test_a_scans_safe_distance_is_that_of_the_loop_that_made_it(inputs):
    loop = {"shape": "rectangle", "length_m": 0.166, "width_m": 0.094, "wire_radius_m": 0.001}
    direct = compute("loop-field", {"loop": loop, **DOSIMETRY}).meta["summary"]
    scanned = compute(
        "pws", {"scan": LOOP_SCAN, "heights_m": [0.01, 0.1], **DOSIMETRY}, inputs
    ).meta["summary"]
    assert scanned["exposure"]["distance_m"] == pytest.approx(
        direct["exposure"]["distance_m"], rel=0.01
    )


def test_the_power_through_a_plane_is_half_of_what_necs_dipoles_radiate(inputs, nec_dir):
    result = compute(*CASES["pws far"], inputs)
    report = (nec_dir / "steered-dipoles.out").read_text()
    radiated = float(report.split("RADIATED POWER=")[1].split()[0])
    assert result.arrays["sz"].sum() * 0.05**2 == pytest.approx(radiated / 2, rel=0.02)
    assert result.meta["summary"]["far_field"]["radiated_power_w"] == pytest.approx(
        radiated / 2, rel=0.02
    )


def test_e_is_withheld_where_a_scan_of_h_does_not_determine_it(inputs):
    result = compute("pws", {"scan": LOOP_SCAN, "other_field": True}, inputs)
    assert "ex" not in result.arrays
    assert "other_field_unsupported" in [warning["code"] for warning in result.meta["warnings"]]


def test_one_component_on_falling_axes_returns_that_component():
    x, y, h = nec.plane("turned-loop", "H", 0.01)
    flipped = h[2, ::-1]
    scan = {
        "x_m": x.tolist(),
        "y_m": y[::-1].tolist(),
        "z_m": 0.01,
        "hz": {"re": flipped.real.tolist(), "im": flipped.imag.tolist()},
    }
    arrays = compute("pws", {"scan": scan, "heights_m": 0.05}).arrays
    assert arrays.keys() == {"x_m", "y_m", "z_m", "hz"}
    assert nec.relative_error(arrays["hz"][0], nec.plane("turned-loop", "H", 0.05)[2][2]) < 0.03


def test_a_point_on_an_element_is_not_given_a_number():
    spec = {
        "rings": [{"elements": 4, "radius_m": 0.1}],
        "grid": {"x_m": [0.1, 0.2], "y_m": 0, "z_m": 0},
    }
    assert np.isnan(compute("ring-array", spec).arrays["e"].ravel()).tolist() == [True, False]


def test_a_designed_array_covers_what_the_design_says():
    design = compute("rfid-design", {}).meta["summary"]
    layout = {"nx": design["nx"], "ny": design["ny"], "dx_wl": 0.45, "dy_wl": 0.48}
    chosen = {"array": layout, "taper": design["taper"], "steering_deg": design["steering_deg"]}
    zone = compute("rfid-coverage", chosen).meta["summary"]["zones"][1]
    assert zone["length_m"] == pytest.approx(design["zones"][1]["length_m"])
    assert zone["transactions"][3] == {
        "speed_km_per_h": 120,
        "time_s": pytest.approx(zone["length_m"] / (120 / 3.6)),
    }


@pytest.mark.parametrize("name", [name for name in KINDS if name != "rfid-design"])
def test_an_odd_spec_is_refused_or_computed_but_meets_no_fault(name):
    kind, computed = KINDS[name], 0
    for seed in [*range(40), 43, 99]:
        spec = mutated(name, seed)
        with suppress(InputError, InfeasibleError):
            cost = admit(kind, validate(kind.spec, spec), MemoryInputs(), Settings(max_work_s=0.5))
            assert sum(a.nbytes for a in kind.compute(spec).arrays.values()) <= cost.result_bytes
            computed += 1
    assert computed > 2
