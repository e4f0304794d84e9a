"""Fwzi and Sayidmarie, "A Circular Array with Improved Focusing Properties": figures 3 to 14.

Usage: python examples/fwzi_two_ring_array.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import nearfield
from nearfield import Result

# At this frequency a metre is a wavelength, which is the paper's unit of length.
ARRAY = {
    "frequency_hz": 299_792_458,
    "focal_distance_wl": 5,
    "rings": [{"elements": 4, "radius_wl": 1}, {"elements": 10}],
}
DIPOLE = {"element": {"type": "short-dipole", "length_wl": 0.24}}
VARIANTS: dict[str, dict[str, Any]] = {
    "F = 3": {"focal_distance_wl": 3},
    "F = 5": {},
    "F = 7": {"focal_distance_wl": 7},
    "F = 10": {"focal_distance_wl": 10},
    "dipoles": DIPOLE,
    "peak at 5": {"focus": "peak"},
}


def strength(result: Result, prefix: str) -> Any:
    names = [name for name in ("e", "ex", "ey", "ez") if prefix + name in result]
    return np.linalg.norm([result[prefix + name] for name in names], axis=0)


def figure(name: str, title: str, rows: int = 1, columns: int = 1, **options: Any) -> Any:
    size = (6.4 if columns == 1 else 10, 3 + 1.2 * rows)
    made, axes = plt.subplots(
        rows, columns, num=name, figsize=size, layout="constrained", **options
    )
    made.suptitle(title)
    return axes


def draw_the_axis(result: Result) -> None:
    z, rings, found = result["axial_z_m"], result["ring_e"], result.summary
    for number, (field, ring) in enumerate(zip(rings, ("inner", "outer"), strict=True), start=1):
        size, phase = figure(f"figure-{number + 2}", f"The {ring} ring alone", 2, sharex=True)
        size.plot(z, abs(field))
        size.set(ylabel=f"$|E_{number}|$")
        phase.plot(z, np.angle(field))
        phase.set(xlabel="z / λ", ylabel="Phase (rad)")
    total = figure("figure-5", "Both rings, F = 5λ")
    total.plot(z, strength(result, "axial_"))
    total.plot(
        found["peak_z_m"], found["peak_v_per_m"], "o", label=f"Peak, {found['peak_z_m']:.2f}λ"
    )
    total.set(xlabel="z / λ", ylabel="$|E_t|$")
    phases = figure("figure-6", "In phase at the focus, and opposed at the nulls")
    phases.plot(z, np.angle(rings.T), label=["$E_1$", "$E_2$"])
    phases.set(xlabel="z / λ", ylabel="Phase (rad)")
    for axes in (total, phases):
        axes.axvline(5, color="grey", linestyle="--", label="F")
        for label, at in (("The paper's nulls", 2.8), (None, 10.9)):
            axes.axvline(at, color="grey", linestyle=":", label=label)


def draw_the_planes(result: Result) -> None:
    x, y, z = (result[f"plane_{axis}_m"] for axis in "xyz")
    peak = result.summary["peak_v_per_m"]
    for name, title, across, up, labels, field in (
        ("figure-7", "The XZ plane", z, x, "zx", strength(result, "xz_").T),
        ("figure-8", "The focal plane, z = 5λ", x, y, "xy", strength(result, "focal_")),
    ):
        axes, top = figure(name, title), min(2 * peak, field.max())
        colours = axes.pcolormesh(across, up, field, vmin=0, vmax=top)
        axes.set(xlabel=f"{labels[0]} / λ", ylabel=f"{labels[1]} / λ", aspect="equal")
        plt.colorbar(colours, label="$|E_t|$", extend="max" if top < field.max() else "neither")


def draw_the_focal_distances(results: dict[str, Result]) -> None:
    axes = figure("figure-9", "The field on the axis, for several focal distances")
    for label in ("F = 3", "F = 5", "F = 7", "F = 10"):
        axes.plot(
            results[label]["axial_z_m"], strength(results[label], "axial_"), label=f"{label}λ"
        )
    axes.set(xlabel="z / λ", ylabel="$|E_t|$", xlim=(0, 25))
    distances = np.linspace(3, 12, 19)
    vary = {"/focal_distance_wl": distances}
    spec = {**ARRAY, "plane_samples": 3}
    swept = nearfield.run("sweep", {"kind": "ring-array", "spec": spec, "vary": vary})
    axes = figure("figure-10", "Depth of field")
    axes.plot(distances, swept["depth_of_field_m"], label="−3 dB")
    axes.plot(distances, swept["depth_of_field_6db_m"], label="−6 dB")
    axes.plot(5, 3.8, "ko", label="The paper's “3 dB” depth")
    axes.set(xlabel="F / λ", ylabel="Depth / λ")
    axes = figure("figure-11", "How far the peak falls short of the focal distance")
    axes.plot(distances, -swept["focal_shift_m"])
    axes.plot(5, 5 - 4.45, "ko", label="The paper's value")
    axes.set(xlabel="F / λ", ylabel="Shift / λ")


def draw_the_dipole() -> float:
    """From its field along a far line. Returns the beamwidth in degrees."""
    angles = np.radians(np.linspace(0, 89, 357))
    grid = {"x_m": 0, "y_m": 1000 * np.tan(angles), "z_m": 1000}
    alone = {"rings": [{"elements": 1, "radius_wl": 0}], "grid": grid, "plane_samples": 3}
    pattern = strength(nearfield.run("ring-array", ARRAY | DIPOLE | alone), "").ravel()
    pattern /= pattern[0] * np.cos(angles)
    axes = figure("figure-12", "The short dipole in the YZ plane", subplot_kw={"polar": True})
    for quadrant in (angles, -angles, np.pi - angles, np.pi + angles):
        axes.plot(quadrant, pattern, "C0")
    axes.set(theta_zero_location="N", theta_direction=-1, xlabel="θ, from z towards y")
    return 2 * float(np.degrees(np.interp(0.5**0.5, pattern[::-1], angles[::-1])))


def draw_dipoles_over_points(points: Result, dipoles: Result) -> None:
    """The paper's second curves are a full-wave solver's; these dipoles do not couple."""
    axis = figure("figure-13", "On the axis")
    cuts = figure("figure-14", "In the focal plane", columns=2, sharey=True)
    for result, label, style in ((points, "Isotropic", "-"), (dipoles, "Short dipoles", "--")):
        peak, plane = result.summary["peak_v_per_m"], strength(result, "focal_")
        axis.plot(result["axial_z_m"], strength(result, "axial_") / peak, style, label=label)
        middle = len(plane) // 2
        for axes, name, cut in zip(cuts, "xy", (plane[middle], plane[:, middle]), strict=True):
            axes.plot(result[f"plane_{name}_m"], cut / cut.max(), style, label=label)
            axes.set(xlabel=f"{name} / λ", ylabel="$|E_t|$, normalised")
    axis.set(xlabel="z / λ", ylabel="$|E_t|$, against the peak")


def main(folder: Path) -> None:
    results = {label: nearfield.run("ring-array", ARRAY | more) for label, more in VARIANTS.items()}
    headings = ("b", "peak", "null", "null", "-3 dB", "-6 dB")
    print(f"{'wavelengths':12}" + "".join(f"{name:>9}" for name in headings))
    for label, result in results.items():
        found = result.summary
        lengths = [found["radii_m"][1], found["peak_z_m"], *found["nulls_z_m"]]
        lengths += [found["depth_of_field_m"], found["depth_of_field_6db_m"]]
        print(f"{label:12}" + "".join(f"{length:9.4f}" for length in lengths))
    print("The paper has b = 3.49, the peak at 4.45, nulls at 2.8 and 10.9, and a depth of 3.8.")

    draw_the_axis(results["F = 5"])
    draw_the_planes(results["F = 5"])
    draw_the_focal_distances(results)
    print(f"The dipole's beam is {draw_the_dipole():.1f} degrees wide; the paper has 85.2.")
    draw_dipoles_over_points(results["F = 5"], results["dipoles"])
    folder.mkdir(parents=True, exist_ok=True)
    for name in plt.get_figlabels():
        for axes in plt.figure(name).axes:
            if axes.get_legend_handles_labels()[0]:
                axes.legend(loc="upper right" if name == "figure-6" else "best")
        plt.savefig(folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/fwzi"))
