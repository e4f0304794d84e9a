"""VTK's own reader gives each point's place and values, which must be the result's there."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkDataSetReader

import nearfield
from service.output import exports
from worker.kinds import KINDS
from worker.uploads.scan_results import result_of
from worker.uploads.scans import UploadOptions, parse_upload

GRID = {"x_m": [0.1, 0.03, 0.0, -0.02], "y_m": [-0.05, 0.2, 0.01], "z_m": [0.08, 0.01]}
LOOP = KINDS["loop-field"].example | {"grid": GRID, "card": "iso-14443"}


def read(path):
    reader = vtkDataSetReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    points = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    held = data.GetPointData()
    arrays = (held.GetArray(i) for i in range(held.GetNumberOfArrays()))
    return data, points, {array.GetName(): vtk_to_numpy(array) for array in arrays}


def places(result, points, **axes):
    """Each point's index on the result's axes, which are named in the arrays' order."""
    return tuple(
        [list(result[name]).index(at) for at in points[:, "xyz".index(axis)]]
        for axis, name in axes.items()
    )


def scan_file(tmp_path, header, rows):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    scan = parse_upload([("scan.csv", text.encode())], UploadOptions())
    exports.write(result_of(scan), "vtk", None, tmp_path / "scan.vtk")
    return read(tmp_path / "scan.vtk")


def test_a_field_on_uneven_and_falling_axes_is_a_vector_field(client, tmp_path):
    job = client.wait(client.submit("loop-field", LOOP))
    (tmp_path / "sent.vtk").write_bytes(client.download(job, "vtk"))
    result = client.result(job)
    result.save(tmp_path / "saved.vtk")
    assert (tmp_path / "saved.vtk").read_bytes() == (tmp_path / "sent.vtk").read_bytes()
    data, points, arrays = read(tmp_path / "sent.vtk")
    index = places(result, points, z="z_m", y="y_m", x="x_m")
    field = np.column_stack([result[f"h{axis}"][index] for axis in "xyz"])
    assert (data.GetExtent(), data.GetBounds()[:2]) == ((0, 3, 0, 2, 0, 1), (-0.02, 0.1))
    assert np.array_equal(arrays["h_real"] + 1j * arrays["h_imag"], field)
    assert arrays["h_magnitude"] == pytest.approx(np.sqrt((abs(field) ** 2).sum(axis=1)))
    assert np.array_equal(arrays["card_operates"], result["card_operates"][index])
    assert data.GetPointData().GetVectors().GetName() == "h_real"
    assert data.GetFieldData().GetArray("frequency_hz").GetValue(0) == 13.56e6


def test_a_plane_with_no_axis_of_heights_stands_where_it_was_computed(tmp_path):
    result = nearfield.run("ring-array", KINDS["ring-array"].example | {"plane_samples": 5})
    result.save(tmp_path / "focal.vtk", arrays=["focal_e"])
    _, points, arrays = read(tmp_path / "focal.vtk")
    assert set(points[:, 2]) == {result.summary["focal_distance_m"]}
    index = places(result, points, y="plane_y_m", x="plane_x_m")
    assert np.array_equal(arrays["focal_e_imag"], result["focal_e"][index].imag)
    result.save(tmp_path / "main.vtk")
    _, points, arrays = read(tmp_path / "main.vtk")
    index = places(result, points, z="plane_z_m", x="plane_x_m")
    assert np.array_equal(arrays["xz_e_real"], result["xz_e"][index].real)
    for chosen, code in ((["weights"], "no_grid"), (["xz_e", "focal_e"], "mixed_tables")):
        with pytest.raises(nearfield.RequestError) as refusal:
            result.save(tmp_path / "main.vtk", arrays=chosen)
        assert refusal.value.code == code
    assert "xz_e_real" in read(tmp_path / "main.vtk")[2]


def test_a_sweeps_members_are_arrays_named_for_their_values(tmp_path):
    vary = {"/loop/width_m": [0.1, 0.05]}
    result = nearfield.run(
        "sweep", {"kind": "loop-field", "spec": LOOP, "vary": vary, "keep": ["hz"]}
    )
    result.save(tmp_path / "sweep.vtk")
    _, points, arrays = read(tmp_path / "sweep.vtk")
    index = places(result, points, z="z_m", y="y_m", x="x_m")
    assert np.array_equal(arrays["hz_imag@loop_width_m=0.05"], result["hz"][1][index].imag)


def test_a_scans_two_components_are_not_passed_off_as_the_whole_field(tmp_path):
    rows = [
        (f, x, y, 0.01, x, f / 1e9, y, 2) for f in (1e9, 2e9) for x in (0, 1, 2) for y in (0, 3, 6)
    ]
    header = "frequency_hz,x_m,y_m,z_m,hx_re,hx_im,hy_re,hy_im"
    _, points, arrays = scan_file(tmp_path, header, rows)
    assert np.array_equal(arrays["hxy_real@frequency_hz=2000000000"], points * [1, 1, 0])
    assert (arrays["hxy_imag@frequency_hz=1000000000"] == [1, 2, 0]).all()


def test_scattered_magnitudes_are_vertices_with_no_vector(tmp_path):
    x, y = np.random.default_rng(1).uniform(0.01, 0.1, (2, 30)).round(6)
    rows = np.column_stack([np.full(30, 1e9), x, y, np.full(30, 0.01), 3 * x, 4 * x])
    header = "frequency_hz,x_m,y_m,z_m,hx_magnitude,hy_magnitude"
    data, points, arrays = scan_file(tmp_path, header, rows)
    assert (data.GetNumberOfVerts(), data.GetPointData().GetVectors()) == (30, None)
    assert sorted(points.tolist()) == sorted(rows[:, 1:4].tolist())
    assert arrays["hxy_magnitude"] == pytest.approx(5 * points[:, 0])
