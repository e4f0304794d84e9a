import json

import numpy as np
import pytest

import nearfield
from nfcore import InputError, NearfieldError
from service.cli import outputs
from service.cli.outputs import FigureForm, FileFormat, Wanted, write_outputs
from service.output.subjects import painter
from worker.kinds import KINDS

AXIS = {"start": -0.1, "stop": 0.1, "count": 5}


def loop(heights, **more):
    grid = {"x_m": AXIS, "y_m": AXIS, "z_m": heights}
    return KINDS["loop-field"].compute({**KINDS["loop-field"].example, "grid": grid, **more})


def names(folder):
    return {path.name for path in folder.iterdir()}


def named(name, form):
    return name.encode()


def test_a_result_replaces_an_earlier_ones_files_and_no_others(tmp_path):
    (tmp_path / "hx.csv").write_text("my scan")
    write_outputs(loop([0.01, 0.02]), Wanted(tmp_path, formats=[FileFormat.VTK]), named)
    earlier = names(tmp_path)
    assert {"field-1.png", "field-section.png", "result.vtk"} < earlier
    with pytest.raises(ZeroDivisionError):
        write_outputs(loop(0.05), Wanted(tmp_path), lambda *_: 1 / 0)
    assert (names(tmp_path), nearfield.Result.load(tmp_path / "result.npz")["z_m"].size) == (
        earlier,
        2,
    )
    write_outputs(loop(0.05), Wanted(tmp_path), named)
    listed = json.loads((tmp_path / "summary.json").read_text())["files"]
    assert listed == ["field-0.png", "report.html", "result.npz", "table-hx.csv"]
    assert names(tmp_path) == {*listed, "summary.json", "hx.csv"}
    assert (tmp_path / "hx.csv").read_text() == "my scan"


def test_the_first_releases_figures_are_cleared_too(tmp_path):
    write_outputs(loop([0.01, 0.02]), Wanted(tmp_path), named)
    (tmp_path / "summary.json").write_text('{"kind": "loop-field", "summary": {}, "warnings": []}')
    write_outputs(loop(0.05), Wanted(tmp_path), named)
    assert {name for name in names(tmp_path) if name.endswith(".png")} == {"field-0.png"}


def test_each_picture_is_drawn_once_in_the_forms_that_it_has(tmp_path):
    result, drawn = loop(0.05, exposure={"standard": "fcc"}), []
    paint = painter(result)

    def draw(name, form):
        picture = paint(name, form)
        drawn.append((name, form))
        return picture

    write_outputs(result, Wanted(tmp_path, forms=[FigureForm.PHASE]), draw)
    assert drawn == [
        ("field-0", None),
        ("field-0", "phase"),
        ("exposure", None),
        ("exposure-0", None),
    ]
    assert "field-0-phase.png" in names(tmp_path)
    assert (tmp_path / "report.html").read_text("utf-8").count("data:image/png") == 3


def test_a_table_too_long_for_a_spreadsheet_is_written_on_request(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "_MOST_ROWS", 24)
    result = loop(0.05)
    write_outputs(result, Wanted(tmp_path), None)
    assert "table-hx.csv" not in names(tmp_path)
    write_outputs(result, Wanted(tmp_path, tables=True), None)
    table = np.genfromtxt(tmp_path / "table-hx.csv", delimiter=",", names=True)
    assert np.array_equal(table["hz_im"], result.arrays["hz"].imag.ravel())


def test_a_refused_format_does_not_cost_the_other_files(tmp_path):
    sweep = {**KINDS["sweep"].example, "vary": {"/loop/radius_m": [0.05]}, "keep": []}
    with pytest.raises(InputError, match="no grid in space"):
        write_outputs(KINDS["sweep"].compute(sweep), Wanted(tmp_path, formats=["vtk"]), None)
    assert {"result.npz", "report.html"} < names(tmp_path)
    assert "result.vtk" not in names(tmp_path)


def test_a_later_releases_result_is_written_without_its_report(tmp_path):
    result = loop(0.05)
    result.meta["spec"]["ferrite"] = {}
    with pytest.raises(NearfieldError, match="later release"):
        write_outputs(result, Wanted(tmp_path), named)
    assert names(tmp_path) == {"field-0.png", "result.npz", "summary.json", "table-hx.csv"}
