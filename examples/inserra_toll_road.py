"""Inserra and Wen, "Array Pattern Synthesis for ETC Applications": figures 2 and 5 to 8.

Usage: python examples/inserra_toll_road.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Circle

import nearfield
from nearfield import Result

COVERAGE, GUARD, BOUND_DB, FLOOR_DB = 3.5, 6.5, -10, -70
CENTRES = {60: 3.25, 45: 5.5, 30: 9.5}
"""Where broadside meets the road, by the tilt."""
ACROSS, ALONG, LEVEL = "$x_R$ (m)", "$y_R$ (m)", "Normalised field (dB)"
READER = {
    "frequency_hz": 920e6,
    "mount": {"height_m": 5.5, "tilt_deg": 45},
    "array": {"nx": 4, "ny": 4, "dx_wl": 0.45, "dy_wl": 0.48},
    "taper": {"x_sidelobe_db": -30, "y_sidelobe_db": -25},
    "steering_deg": -5,
    "link": {
        "eirp_dbm": 36,
        "antenna_gain_dbi": 12,
        "tag_gain_dbi": 5,
        "tag_sensitivity_dbm": -20,
        "reader_sensitivity_dbm": -84,
    },
    "tag_heights_m": [1, 1.5, 2.5],
    "speeds_km_per_h": np.arange(20, 201, 5),
}


def lane(tilt: int, nx: int, ny: int) -> dict[str, Any]:
    circle = {"shape": "circle", "center_m": [0, CENTRES[tilt]]}
    return {
        "frequency_hz": 5.8e9,
        "mount": {"height_m": 5.5, "tilt_deg": tilt},
        "array": {"nx": nx, "ny": ny, "dx_wl": 0.6, "dy_wl": 0.6},
        "coverage": circle | {"diameter_m": COVERAGE},
        "guard": circle | {"diameter_m": GUARD},
        "edge_level_db": BOUND_DB,
    }


def published(tilt: int, nx: int, ny: int, steering: float = 0) -> Result:
    spec = lane(tilt, nx, ny) | {"method": "published", "steering_deg": steering}
    result = nearfield.run("etc-synthesis", spec)
    print(
        f"  {nx} x {ny}, tilt {tilt}, steering {steering:4}: "
        f"{result.summary['grid_sidelobe_db']:.2f} dB on the grid, "
        f"{result.summary['sidelobe_db']:.2f} dB between its points"
    )
    return result


def pair(title: str) -> Any:
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
    figure.suptitle(title)
    return axes


def draw_cuts(axes: Any, results: dict[str, Result], along: bool) -> None:
    """Through the middle of the coverage, with its edges and the guard's if all share them."""
    for label, result in results.items():
        level = result["detail_pattern_db"].T if along else result["detail_pattern_db"]
        axes.plot(
            result["detail_y_m" if along else "detail_x_m"], level[len(level) // 2], label=label
        )
    axes.axhline(BOUND_DB, color="grey", linewidth=0.8, label="$P_{bound}$")
    centres = {result.spec["coverage"]["center_m"][along] for result in results.values()}
    for label, size, style in (("Coverage", COVERAGE, "--"), ("Suppression", GUARD, ":")):
        if len(centres) == 1:
            edges = min(centres) + np.array([-size, size]) / 2
            axes.vlines(edges, FLOOR_DB, 5, "grey", style, label=label)
    axes.set(xlabel=ALONG if along else ACROSS, ylabel=LEVEL, ylim=(FLOOR_DB, 5))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3, frameon=False)


def draw_footprint(result: Result) -> None:
    x, y = result["detail_x_m"], result["detail_y_m"]
    level = np.maximum(result["detail_pattern_db"], FLOOR_DB)
    figure = plt.figure(figsize=(11, 4.8), layout="constrained")
    figure.suptitle("16 × 12 elements at broadside, tilted 60°")
    surface = figure.add_subplot(121, projection="3d", xlabel=ACROSS, ylabel=ALONG, zlabel=LEVEL)
    surface.plot_surface(*np.meshgrid(x, y), level, cmap="viridis")
    axes = figure.add_subplot(122, xlabel=ACROSS, ylabel=ALONG, aspect="equal")
    figure.colorbar(axes.contourf(x, y, level, np.arange(FLOOR_DB, 6, 5)), label=LEVEL)
    for label, size, style in (("Coverage", COVERAGE, "--"), ("Suppression", GUARD, ":")):
        edge = Circle((0, CENTRES[60]), size / 2, fill=False, color="red", ls=style, label=label)
        axes.add_patch(edge)
    axes.legend()


def synthesis(folder: Path) -> None:
    print("The published program (the paper: -35.1 dB for 16 x 12)")
    sizes = {f"{nx} × {ny}": published(60, nx, ny) for nx, ny in ((16, 12), (20, 16), (24, 20))}
    draw_footprint(sizes["16 × 12"])
    plt.savefig(folder / "figure-5.png")
    for axes, along in zip(pair("Array sizes, tilted 60°"), (False, True), strict=True):
        draw_cuts(axes, sizes, along)
    plt.savefig(folder / "figure-6.png")

    tilts = {
        "60°, 16 × 12": sizes["16 × 12"],
        "45°, 24 × 16": published(45, 24, 16),
        "30°, 32 × 20, steered −0.2°": published(30, 32, 20, -0.2),
    }
    steerings = {f"$θ_0$ = {at:g}°": published(60, 24, 20, at) for at in (-1, 1)}
    left, right = pair("Mechanical tilts, and steering 24 × 20 elements at a tilt of 60°")
    draw_cuts(left, tilts, along=True)
    draw_cuts(right, {"Broadside": sizes["24 × 20"], **steerings}, along=True)
    plt.savefig(folder / "figure-7.png")
    ours = nearfield.run("etc-synthesis", lane(60, 8, 6))
    print(f"The guaranteed program, 8 x 6: {ours.summary['sidelobe_db']:.2f} dB")


def reading(folder: Path) -> None:
    print("The 4 x 4 RFID array (the paper: 8 m long on a 6 m road)")
    _, times = plt.subplots(num="times", layout="constrained")
    for model in ("published", "free-space"):
        result = nearfield.run("rfid-coverage", READER | {"range_model": model})
        x, y, power, zones = (
            result["x_m"],
            result["y_m"],
            result["forward_dbm"],
            result.summary["zones"],
        )
        threshold, label = result.summary["threshold_dbm"], "Received power (dBm)"
        contours, profiles = pair(f"920 MHz, {model} range model")
        bands = contours.contourf(x, y, power[1], np.arange(-40, 1, 4), extend="min")
        plt.colorbar(bands, label=label)
        contours.contour(x, y, power[1], [threshold], colors="red", linestyles="-")
        contours.vlines([-3, 3], y[0], y[-1], "white", "--")
        contours.set(title="Tags at 1.5 m, on a 6 m road", xlabel=ACROSS, ylabel=ALONG, aspect=1)
        for zone, plane in zip(zones, power, strict=True):
            height, length = zone["tag_height_m"], zone["length_m"]
            print(f"  {model}, tag at {height} m: {length:.2f} x {zone['width_m']:.2f} m")
            profiles.plot(y, plane[:, x.size // 2], label=f"$h_{{tag}}$ = {height:g} m")
        profiles.axhline(threshold, color="red", label="The tag's sensitivity")
        profiles.set(xlabel=ALONG, ylabel=label, ylim=(-45, 5))
        profiles.legend()
        plt.savefig(folder / f"figure-8-{model}.png")
        rows = [(row["speed_km_per_h"], row["time_s"]) for row in zones[1]["transactions"]]
        times.plot(*np.transpose(rows), label=f"$l_{{ca}}$ = {zones[1]['length_m']:.1f} m, {model}")
    times.set(xlabel="$v_{car}$ (km/h)", ylabel="Available transaction time (s)", ylim=(0, None))
    times.legend()
    plt.figure("times").savefig(folder / "figure-2.png")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    synthesis(folder)
    reading(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/inserra"))
