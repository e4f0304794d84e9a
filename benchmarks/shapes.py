"""Random specs of every kind that are small in most respects and extreme in a few."""

import math
import random
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from nfcore.constants import wavelength_of
from nfcore.scans import ScanData, ScanPlane
from worker.contract.datasets import Dataset
from worker.kinds import KINDS
from worker.uploads.scans import stored_scan

T = TypeVar("T")
Json = dict[str, Any]
_UPLOAD_ID = "0" * 32


class Draw:
    """Seeded choices. The same seed with less ``reach`` gives the same spec, but less extreme."""

    def __init__(self, seed: int, reach: float) -> None:
        self._random, self._reach = random.Random(seed), reach
        self.patterns: dict[str, Dataset] = {}
        self.scans: dict[str, Dataset] = {}
        """The uploads that the spec names."""

    def size(self, usual: float, extreme: float) -> float:
        stretched, share = self._random.random() < 0.3, self._random.uniform(0.6, 1)
        return float(usual * (extreme / usual) ** (stretched * share * self._reach))

    def count(self, usual: int, extreme: int) -> int:
        return round(self.size(usual, extreme))

    def one_of(self, *choices: T) -> T:
        return self._random.choice(choices)

    def some(self, **options: Any) -> Json:
        return {name: value for name, value in options.items() if self._random.random() < 0.3}

    def axis(self, start: float, stop: float, usual: int = 1, extreme: int = 10**6) -> Any:
        count = self.count(usual, extreme)
        return {"start": start, "stop": stop, "count": count} if count > 1 else start

    def values(self, start: float, stop: float, extreme: int) -> list[float]:
        return list(np.linspace(start, stop, self.count(1, extreme)).tolist())

    def plane(self, half: float) -> Json:
        usual = self.one_of(1, 15)
        return {"x_m": self.axis(-half, half, usual), "y_m": self.axis(-half, half, usual)}


def _dosimetry(draw: Draw) -> Json:
    sizes = [0, 0], [0.001, 0.001], [1, 0.5]
    level = draw.one_of({"level_a_per_m": 0.1}, {"level_w_per_m2": 2})
    return draw.some(exposure=level, card="iso-15693", card_size_m=draw.one_of(*sizes))


def _loop_field(draw: Draw) -> Json:
    radius, turns = draw.size(1e-3, 1e-6), draw.count(1, 1000)
    corners = 0.1 * np.exp(2j * np.pi * np.linspace(0, 1, draw.count(5, 4096), endpoint=False))
    outline: Json = draw.one_of(
        {"shape": "rectangle", "length_m": draw.size(0.2, 20), "width_m": 0.15},
        {"shape": "ellipse", "length_m": draw.size(0.2, 2), "width_m": 0.15},
        {"shape": "polygon", "vertices_m": [[c.real, c.imag] for c in corners.tolist()]},
    )
    trace = {"width_m": 2 * radius, "thickness_m": radius / 10}
    conductor: Json = draw.one_of({"wire_radius_m": radius}, {"trace": trace})
    winding = {"turns": turns, "turn_pitch_m": draw.one_of(0, 3 * radius, 3 * radius)}
    return {
        "frequency_hz": draw.size(draw.one_of(125e3, 13.56e6), 2e10),
        "loop": outline | conductor | winding | draw.some(winding="spiral", normal=[1, 0, 2]),
        "drive": {"current_a": 1},
        "grid": draw.plane(0.2) | {"z_m": draw.axis(draw.one_of(0.0, 0.02), 0.5)},
        **draw.some(current="solved", metal_z_m=-2),
        **_dosimetry(draw),
    }


def _scan(draw: Draw, frequency: float, z: float) -> Json:
    """The tangential field above two small loops, on a grid or at scattered points."""
    nx, ny = draw.count(13, 600), draw.count(13, 600)
    across, along = np.linspace(-0.12, 0.12, nx), np.linspace(-0.12, 0.12, ny)
    x, y = np.meshgrid(across, along)
    places: Json = {"x_m": across.tolist(), "y_m": along.tolist()}
    if draw.one_of(False, False, False, True):
        x, y = np.random.default_rng(nx).uniform(-0.12, 0.12, (2, x.size))
        places = {"x_m": x.tolist(), "y_m": y.tolist()}
    fields = np.zeros((2, *x.shape), complex)
    for centre in (-0.02, 0.03):
        distance = np.sqrt((x - centre) ** 2 + y**2 + z**2)
        phase = 2j * np.pi * distance / wavelength_of(frequency)
        radial = 1e-5 * z * (3 + 3 * phase + phase**2) * np.exp(-phase) / distance**5
        fields += radial * np.stack([x - centre, y])
    parts = ({"re": part.real.tolist(), "im": part.imag.tolist()} for part in fields)
    return {**places, "z_m": z, **dict(zip(("hx", "hy"), parts, strict=True))}


def _stored(draw: Draw, scan: Json, frequency: float) -> Json:
    """The same scan as one frequency of a stored file."""
    x, y = np.array(scan["x_m"]), np.array(scan["y_m"])
    fields = [np.array(scan[name]["re"]) + 1j * np.array(scan[name]["im"]) for name in ("hx", "hy")]
    if fields[0].ndim == 2:
        x, y = (axis.ravel() for axis in np.meshgrid(x, y))
    parts: Any = {"x": fields[0].ravel(), "y": fields[1].ravel()}
    planes = [
        ScanPlane("H", frequency * (1 + step / 1000), scan["z_m"], x, y, parts)
        for step in range(draw.count(1, 3000))
    ]
    draw.scans[_UPLOAD_ID] = stored_scan(ScanData("npz", planes, [], [], []), ["band.npz"])
    return {"scan_id": _UPLOAD_ID}


def _pws(draw: Draw) -> Json:
    frequency, z = draw.size(draw.one_of(13.56e6, 2e9), 3e11), draw.size(0.04, 0.002)
    far = {"phi_deg": draw.values(0, 180, 361), "theta_step_deg": draw.size(5, 0.01)}
    fft = draw.some(padding=draw.count(1, 64))
    sources = {"method": "equivalent-sources"} | draw.some(
        next_points={"count": draw.count(5, 1000), "among": draw.plane(0.1)},
        more_scans=[_scan(draw, frequency, z * (1.5 + i / 4)) for i in range(draw.count(1, 4))],
    )
    spec: Json = {
        "frequency_hz": frequency,
        "scan": _scan(draw, frequency, z),
        "heights_m": draw.axis(z * draw.one_of(0.5, 1.5, 1.5), draw.size(0.1, 30)),
        **draw.one_of(fft, fft, fft, fft, sources, sources, sources | {"magnitude_only": True}),
        **draw.some(grid=draw.plane(0.1), other_field=True, far_field=far),
        **draw.some(reference=_scan(draw, frequency, 2 * z)),
        **_dosimetry(draw),
    }
    return spec | {"scan": _stored(draw, spec["scan"], frequency)} if draw.one_of(0, 1) else spec


def _ring_array(draw: Draw) -> Json:
    elements, radius = draw.count(8, 2048), draw.size(1, 500)
    rings = [{"elements": elements, "radius_wl": radius}]
    rings += [{"elements": elements}] * draw.count(1, 62)
    rings += draw.one_of([], [], [{"elements": 8, "radius_wl": radius + draw.size(5, 500)}])
    return {
        "frequency_hz": 2.4e9,
        "focal_distance_wl": draw.size(3 * radius, draw.one_of(0.01, 10_000, 10_000)),
        "rings": rings,
        "plane_samples": draw.count(3, 4001),
        **draw.some(
            focus="peak",
            balance=True,
            element={"type": "short-dipole", "length_wl": 0.01},
            medium={"relative_permittivity": 4, "conductivity_s_per_m": 0.001},
            grid=draw.plane(0.2) | {"z_m": draw.axis(draw.one_of(0.0, 0.1), 0.5)},
            sweep_focal_distances_wl=draw.axis(2, draw.size(5, 10_000), 3),
        ),
    }


def _uploaded(draw: Draw, ports: int) -> Json:
    """Huygens sources, each about its own position."""
    theta = np.linspace(0, 180, draw.count(19, 1801))
    phi = np.linspace(0, 360, draw.count(24, 3600), endpoint=False)
    field = np.outer(1 + np.cos(np.radians(theta)), np.exp(-1j * np.radians(phi)))
    arrays: dict[str, Any] = {"0_theta_deg": theta, "0_phi_deg": phi}
    for name, part in (("0_e_theta", field.real), ("0_e_phi", field.imag)):
        arrays[name] = np.broadcast_to(part + 0j, (ports, *field.shape))
    meta = {"ports": ports, "frequencies_hz": [], "has_phase": True, "warnings": []}
    draw.patterns[_UPLOAD_ID] = Dataset.of(meta, arrays)
    return {"type": "pattern", "pattern_id": _UPLOAD_ID, "phase_origin": "element"}


def _element(draw: Draw, count: int = 1) -> Json:
    theta = np.linspace(0, 90, draw.count(10, 1801))
    phi = np.linspace(0, 360, draw.count(1, 720), endpoint=False)
    gains = -np.outer((theta / 30) ** 2, 1 + 0.2 * np.cos(np.radians(2 * phi)))
    table = {"theta_deg": theta.tolist(), "phi_deg": phi.tolist(), "gain_db": gains.tolist()}
    return draw.one_of(
        {"type": "patch"},
        {"type": "isotropic"},
        {"type": "cosine", "q": draw.size(1, 50)},
        {"type": "table", **table},
        _uploaded(draw, draw.one_of(1, count)),
    )


def _layout(draw: Draw, nx: int, ny: int, widest: float) -> Json:
    spacings = {"dx_wl": draw.size(0.6, widest), "dy_wl": draw.size(0.6, widest)}
    return {"nx": draw.count(nx, 64), "ny": draw.count(ny, 64), **spacings}


def _etc_synthesis(draw: Draw) -> Json:
    example = KINDS["etc-synthesis"].example
    tolerances = draw.some(
        tilt_deg=draw.size(0.5, 10),
        tag_height_m=draw.size(0.1, 1),
        frequency_hz=draw.size(5e6, 5e8),
    )
    guaranteed = draw.some(propagation="far-field", tolerances=tolerances, design_error=0.1)
    search = {
        "array": {"dx_wl": 0.6, "dy_wl": 0.6},
        "target_sidelobe_db": -draw.size(15, 70),
        "max_nx": draw.count(10, 64),
        "max_ny": draw.count(10, 64),
    }
    layout = _layout(draw, 8, 8, 0.9)
    sized = {"array": layout, "element": _element(draw, layout["nx"] * layout["ny"])}
    angles = np.linspace(0, 2 * math.pi, draw.count(4, 256), endpoint=False)
    corners = example["coverage"]["center_m"] + 1.2 * np.stack([np.cos(angles), np.sin(angles)], 1)
    return {
        **example,
        "tag_height_m": 1.0 if "tolerances" in guaranteed else 0.0,
        **draw.one_of(sized, sized, sized, search),
        **draw.one_of(guaranteed, guaranteed, {"method": "published"}),
        **draw.some(
            coverage={"shape": "polygon", "vertices_m": corners.tolist()},
            check_heights_m=draw.values(0.5, 2, 32),
            road={"polarization": "circular"},
            hardware={"phase_error_deg": 5, "trials": draw.count(20, 20_000)},
            grid={"x_count": draw.count(80, 10_000), "y_count": draw.count(80, 10_000)},
        ),
    }


def _site(draw: Draw, example: Any) -> Json:
    height, lanes = draw.size(5.5, 300), draw.count(2, 12)
    places = [4 * lane + draw.one_of(0, 0.01) * lane**2 for lane in range(12)][:lanes]
    return {
        **example,
        "frequency_hz": draw.size(915e6, 6e10),
        "mount": example["mount"] | {"height_m": height},
        "link": example["link"] | {"eirp_dbm": draw.size(36, 90)},
        "tag_heights_m": draw.values(1.5, height / 2, 32),
        "speeds_km_per_h": draw.values(10, 200, 1000),
        **draw.some(
            propagation="exact",
            road={"polarization": "horizontal"},
            gantry={"antenna_x_m": places, "lane_width_m": draw.one_of(0.5, 2)},
            grid=draw.plane(10),
        ),
    }


def _rfid_coverage(draw: Draw) -> Json:
    layout = _layout(draw, 3, 4, 4)
    antenna = {"array": layout, "element": _element(draw, layout["nx"] * layout["ny"])}
    return _site(draw, KINDS["rfid-coverage"].example) | antenna


def _rfid_design(draw: Draw) -> Json:
    return _site(draw, KINDS["rfid-design"].example) | {
        "array": {"dx_wl": draw.size(0.45, draw.one_of(0.1, 1)), "dy_wl": draw.size(0.48, 0.1)},
        "element": _element(draw),
        "lane_width_m": draw.size(3.5, draw.one_of(0.5, 30)),
        "min_gain_dbi": draw.size(12, 30),
        **draw.some(lateral_margin_db=draw.size(10, 50), vertical_margin_db=draw.size(10, 50)),
    }


def _sweep(draw: Draw) -> Json:
    kind = draw.one_of("loop-field", "loop-field", "pws", "ring-array", "rfid-coverage")
    spec, kept = SHAPES[kind](draw), {"ring-array": "xz_e", "rfid-coverage": "back_dbm"}
    hertz = spec["frequency_hz"]
    vary = {"/frequency_hz": draw.axis(hertz, 1.01 * hertz, 3, 10_000)}
    return {
        "kind": kind,
        "spec": spec,
        "vary": vary,
        "keep": draw.one_of([], [kept.get(kind, "hz")]),
    }


SHAPES: dict[str, Callable[[Draw], Json]] = {
    "loop-field": _loop_field,
    "pws": _pws,
    "ring-array": _ring_array,
    "etc-synthesis": _etc_synthesis,
    "rfid-coverage": _rfid_coverage,
    "rfid-design": _rfid_design,
    "sweep": _sweep,
}
