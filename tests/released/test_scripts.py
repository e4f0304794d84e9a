"""The papers' scripts, today's and each release's, which users have copied and still run."""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from worker.contract.kind import Kind

HERE = Path(__file__).parent
PRINTED = {
    "jomaa_plane_wave_spectrum.py": ("443.6 nH", "46.69%"),
    "fwzi_two_ring_array.py": ("4.4534", "10.9092"),
    "inserra_toll_road.py": ("-35.37", "8.14 x 6.13 m"),
}
FOLDERS = [HERE.parents[1] / "examples", *(path.with_suffix("") for path in HERE.glob("*.json"))]


@pytest.fixture(scope="module", autouse=True)
def _each_synthesis_once():
    """The scripts of different releases solve the same large programs."""
    compute, known = Kind.compute, {}

    def remembered(kind, spec, *arguments):
        if kind.name != "etc-synthesis":
            return compute(kind, spec, *arguments)
        key = kind.spec.model_validate(spec).model_dump_json()
        if key not in known:
            known[key] = compute(kind, spec, *arguments)
        return known[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kind, "compute", remembered)
        yield


@pytest.mark.slow
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)
@pytest.mark.parametrize("script", PRINTED)
def test_a_papers_script_prints_its_numbers_and_draws_its_figures(
    folder, script, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(sys, "argv", [script, str(tmp_path)])
    plt.switch_backend("agg")
    try:
        runpy.run_path(str(folder / script), run_name="__main__")
    finally:
        plt.close("all")
    printed = capsys.readouterr().out
    assert all(number in printed for number in PRINTED[script]), printed
    assert len(list(tmp_path.glob("*.png"))) >= 3
