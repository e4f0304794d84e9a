"""Specs near the examples, with extreme values and further options."""

import copy
import random

from worker.kinds import KINDS

LINE = {"start": -0.1, "stop": 0.1, "count": 4}
DOSIMETRY = {"exposure": {"level_a_per_m": 0.1}, "card": "iso-15693"}
OBLONG = {"center_m": [0.5, 3], "width_m": 3, "length_m": 4, "rotation_deg": 10}
ELEMENTS = [
    {"type": "isotropic"},
    {"type": "cosine", "q": 2},
    {"type": "table", "theta_deg": [0, 50, 120], "gain_db": [0, -3, -20]},
]
ROAD = [{"element": element} for element in ELEMENTS]
RFID = [
    *ROAD,
    {"road": {"polarization": "horizontal", "relative_permittivity": 5}},
    {"propagation": "exact"},
    {"range_model": "published"},
    {"gantry": {"antenna_x_m": [0, 4], "lane_width_m": 4}},
]
OPTIONS = {
    "loop-field": [
        DOSIMETRY,
        {"grid": {"x_m": LINE, "y_m": [0.07], "z_m": [0, 0.1]}},
        {"drive": {"current_a": {"re": 1, "im": 1}}},
        {"current": "solved"},
        {"metal_z_m": -0.1, "drive": {"power_w": 1, "loaded_q": 10}},
        {
            "loop": {
                "shape": "circle",
                "radius_m": 0.03,
                "trace": {"width_m": 0.001, "thickness_m": 35e-6},
                "winding": "spiral",
                "turns": 3,
                "turn_pitch_m": 0.002,
                "feed_m": [0.03, 0.01],
            }
        },
        {
            "loop": {
                "shape": "ellipse",
                "length_m": 0.1,
                "width_m": 0.05,
                "wire_radius_m": 0.002,
                "turns": 2,
                "turn_pitch_m": 0.005,
                "normal": [1, 0, 1],
            }
        },
        {
            "loop": {
                "shape": "polygon",
                "vertices_m": [[0, 0], [0.1, 0], [0.1, 0.1]],
                "wire_radius_m": 0.001,
                "conductivity_s_per_m": 1e6,
            }
        },
    ],
    "pws": [
        DOSIMETRY,
        {"method": "equivalent-sources"},
        {"padding": 2},
        {"method": None, "next_points": {"count": 5, "among": {"x_m": LINE, "y_m": LINE}}},
        {"method": None, "more_scans": [KINDS["pws"].example["scan"] | {"z_m": 0.05}]},
        {"method": None, "magnitude_only": True},
        {"other_field": True},
        {"far_field": {"theta_step_deg": 10, "antenna_size_m": [0.1, 0.1]}},
        {"heights_m": [0.02], "noise_db": -50, "source_z_m": 0.001},
        {"grid": {"x_m": LINE, "y_m": 0}},
        {"reference": KINDS["pws"].example["scan"] | {"z_m": 0.07}},
    ],
    "ring-array": [
        {"focus": "peak"},
        {"balance": True},
        {"element": {"type": "short-dipole", "length_wl": 0.2}},
        {"medium": {"relative_permittivity": 50, "conductivity_s_per_m": 1}},
        {"sweep_focal_distances_wl": [1, 4], "plane_samples": 9},
        {
            "rings": [
                {"elements": 1, "radius_m": 0},
                {"elements": 6, "amplitude": 1, "phase_deg": 30},
            ]
        },
    ],
    "etc-synthesis": [
        *ROAD,
        {"method": "published", "steering_deg": 0},
        {"coverage": {"shape": "rectangle", **OBLONG}, "edge_tolerance_m": 0.5},
        {"design_error": 0.1, "min_array_gain_db": 3},
        {"tag_height_m": 0.5, "check_heights_m": [2]},
        {"hardware": {"phase_error_deg": 5, "attenuator_step_db": 1, "trials": 20}},
        {"grid": {"x_count": 40, "y_count": 40, "step_m": 0.3}},
    ],
    "rfid-coverage": RFID,
    "rfid-design": RFID,
    "sweep": [
        {"vary": {"/loop/turns": [1, 2], "/card_size_m/0": 0.05}},
        {"vary": {"/grid/z_m/count": [2, 3]}, "keep": ["hx"]},
        {"vary": {"/drive/current_a": LINE}, "keep": []},
    ],
}


def numbers(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            yield from () if key in ("re", "im") else numbers(value)
        elif type(value) in (int, float):
            yield node, key


def mutated(kind, seed):
    chance, spec = random.Random(seed), dict(KINDS[kind].example)
    for option in chance.sample(OPTIONS[kind], chance.randint(0, 3)):
        spec |= option
    spec = copy.deepcopy(spec)
    for node, key in chance.sample(list(numbers(spec)), chance.randint(1, 3)):
        scaled = [node[key] * factor for factor in (-1, 1e-6, 0.01, 0.5, 2, 10, 1000)]
        node[key] = chance.choice([0, 1, 2, 90, *scaled])
    return spec
