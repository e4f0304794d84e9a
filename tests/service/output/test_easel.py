import numpy as np
import psutil
import pytest

from nfcore import NearfieldError
from service.output.easel import easel
from service.output.pictures import render
from worker.contract.figures import Figure, Map

AXIS = np.linspace(-1, 1, 300)
FIGURE = Figure("Ωmega", [Map("", "x (m)", "y (m)", "H (A/m)", AXIS, AXIS, np.outer(AXIS, AXIS))])


def children():
    return set(psutil.Process().children())


def test_pictures_are_those_drawn_here_and_no_process_stays():
    before = children()
    with easel() as render_apart:
        for image_format in ("png", "svg"):
            assert render_apart(FIGURE, image_format) == render(FIGURE, image_format)
    assert children() == before


def test_its_death_is_an_error_and_no_empty_picture():
    before = children()
    with easel() as render_apart:
        (process,) = children() - before
        process.kill()
        with pytest.raises(NearfieldError, match="draws figures ended with status -9"):
            render_apart(FIGURE, "png")
