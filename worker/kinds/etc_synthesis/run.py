"""Running ``etc-synthesis``."""

import math

import numpy as np

from nfcore import etc
from nfcore.arrays import Floats, to_db
from nfcore.progress import Progress, portion, silent
from worker.contract.datasets import Inputs
from worker.contract.kind import Array, Outcome
from worker.contract.specs import blaming
from worker.kinds.etc_synthesis.describing import summarise
from worker.kinds.etc_synthesis.notices import notices
from worker.kinds.etc_synthesis.plan import largest_size
from worker.kinds.etc_synthesis.spec import DETAIL_SAMPLES, EtcSynthesisSpec
from worker.kinds.etc_synthesis.summary import EtcSynthesisSummary
from worker.kinds.road.parts import element_arrays
from worker.kinds.road.pattern_element import element_model


def run(spec: EtcSynthesisSpec, inputs: Inputs, progress: Progress) -> Outcome[EtcSynthesisSummary]:
    element, doubts = element_model(spec.element, inputs, spec.frequency_hz, spec.positions)
    with blaming("/element"):
        site = spec.site_with(element)
    design, size, tried = _design(spec, site, portion(progress, 0.0, 0.7))
    arrays = _maps(spec, design) | element_arrays(design.positions, design.weights, spec.wavelength)
    built = None
    if spec.hardware is not None:
        built = etc.monte_carlo(
            design,
            spec.hardware.model,
            trials=spec.hardware.trials,
            seed=spec.hardware.seed,
            progress=portion(progress, 0.7, 0.85),
        )
        settings = spec.hardware.model.settings(design.weights)
        arrays["weights_quantised"] = Array(settings, "1", ("element",))
        arrays["trial_sidelobe_db"] = Array(built.sidelobe_db, "dB", ("trial",))
        arrays["trial_floor_db"] = Array(built.floor_db, "dB", ("trial",))
    progress(0.85, "Checking the pattern as installed")
    summary = summarise(spec, design, size, tried, built)
    return Outcome(summary, arrays, doubts + notices(spec, design, summary))


def _design(
    spec: EtcSynthesisSpec, site: etc.Site, progress: Progress
) -> tuple[etc.Design, tuple[int | None, int | None], list[etc.Trial]]:
    """The design, its nx and ny, and the sizes tried on the way."""
    if spec.target_sidelobe_db is None:
        positions = spec.array.positions(spec.wavelength)
        return _synthesize(spec, site, positions, progress), (spec.array.nx, spec.array.ny), []
    return etc.smallest_array(
        lambda nx, ny: _synthesize(spec, site, spec.rectangle(nx, ny), silent),
        spec.target_sidelobe_db,
        largest_size(spec),
        nested=spec.method == "guaranteed",
        progress=progress,
    )


def _synthesize(
    spec: EtcSynthesisSpec, site: etc.Site, positions: Floats, progress: Progress
) -> etc.Design:
    if spec.method == "published":
        return etc.synthesize_published(
            site, positions, steering=spec.steering, grid=spec.grid.model, progress=progress
        )
    target = spec.target_sidelobe_db
    return etc.synthesize_guaranteed(
        site,
        positions,
        design_error=spec.design_error,
        min_array_gain_db=spec.min_array_gain_db,
        give_up_above_db=math.inf if target is None else target + 0.3,
        progress=progress,
    )


def _maps(spec: EtcSynthesisSpec, design: etc.Design) -> dict[str, Array]:
    """The pattern on the wide grid, and in detail around the guard."""
    west, south, east, north = design.site.guard.bounds
    border = 0.4 * max(east - west, north - south)
    detail = np.linspace(
        [west - border, south - border], [east + border, north + border], DETAIL_SAMPLES
    )
    arrays = {}
    for prefix, (x, y) in (("", spec.grid.model.axes(design.site)), ("detail_", detail.T)):
        level = to_db(np.maximum(design.amplitude(design.site.mount.towards(x, y[:, None])), 1e-15))
        arrays[f"{prefix}x_m"] = Array(x, "m", (f"{prefix}x",), coordinate=True)
        arrays[f"{prefix}y_m"] = Array(y, "m", (f"{prefix}y",), coordinate=True)
        arrays[f"{prefix}pattern_db"] = Array(level, "dB", (f"{prefix}y", f"{prefix}x"))
    return arrays
