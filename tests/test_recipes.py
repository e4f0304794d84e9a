"""docs/recipes.md, as a user would paste it."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkDataSetReader

import nearfield
from benchmarks.running import COMMAND
from tests.jobs import LOOP

PAGE = (Path(__file__).parents[1] / "docs" / "recipes.md").read_text()
HERTZ = [1e6, 13.56e6, 27.12e6]


def blocks(language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL))


def loop_at(frequency, z):
    grid = LOOP["grid"] | {"z_m": z}
    return nearfield.run("loop-field", LOOP | {"frequency_hz": frequency, "grid": grid})


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """What the Python recipes leave behind, by name."""
    rows, names = [], {"folder": tmp_path_factory.mktemp("recipes")}
    for frequency in HERTZ:
        scan = loop_at(frequency, 0.015)
        x, y = np.meshgrid(scan["x_m"], scan["y_m"])
        hx, hy = scan["hx"][0], scan["hy"][0]
        columns = np.broadcast_arrays(frequency, x, y, 0.015, hx.real, hx.imag, hy.real, hy.imag)
        rows.append(np.stack(columns, -1).reshape(-1, 8))
    header = "frequency_hz,x_m,y_m,z_m,hx_re,hx_im,hy_re,hy_im"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(names["folder"])
        np.savetxt("band.csv", np.vstack(rows), delimiter=",", header=header, comments="")
        exec(blocks("python"), names)
    return names


def test_a_scan_at_all_its_frequencies(ran):
    true = [loop_at(hertz, 0.05).summary["planes"][0]["peak_a_per_m"] for hertz in HERTZ]
    assert ran["band"]["frequency_hz"].tolist() == HERTZ
    assert ran["band"]["planes_peak"][:, 0] == pytest.approx(true, rel=0.02)
    assert (ran["folder"] / "spectrum.png").read_bytes().startswith(b"\x89PNG")


def test_the_best_loop_size_lies_within_the_sizes_tried(ran):
    assert 0.04 < ran["best"]["loop_radius_m"] < 0.1
    assert ran["result"].summary["card"]["range_m"] == pytest.approx(
        ran["best"]["card_range_m"], rel=0.01
    )


def test_labelled_arrays_give_the_field_on_the_axis(ran):
    radius, z = ran["best"]["loop_radius_m"], ran["on_axis"].z.values
    static = 0.5 * radius**2 / (2 * (radius**2 + z**2) ** 1.5)
    assert ran["on_axis"].values == pytest.approx(static, rel=0.005)


def test_reports_carry_their_names(ran):
    path = f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh", "-ec", blocks("sh")]
    subprocess.run(command, cwd=ran["folder"], env=os.environ | {"PATH": path}, check=True)
    assert "Reader, best size" in (ran["folder"] / "reader.html").read_text()
    assert "2.4 GHz applicator" in (ran["folder"] / "rings" / "report.html").read_text()


def test_paraview_finds_the_arrays_that_the_recipe_names(ran):
    reader = vtkDataSetReader()
    reader.SetFileName(str(ran["folder"] / "reader.vtk"))
    reader.Update()
    points = reader.GetOutput().GetPointData()
    assert points.GetArray("h_magnitude").GetNumberOfComponents() == 1
    vectors = vtk_to_numpy(points.GetArray("h_real"))
    assert vectors[:, 2] == pytest.approx(ran["result"]["hz"].real.ravel(), rel=1e-6)
