"""The figures of ``loop-field``."""

from worker.contract.datasets import Arrays
from worker.contract.figures import Figures, frequency_text, stating
from worker.kinds.fields.dosimetry import dosimetry_figures
from worker.kinds.fields.figures import field_figures
from worker.kinds.loop_field.spec import LoopFieldSpec, LoopFieldSummary


def figures(spec: LoopFieldSpec, summary: LoopFieldSummary, arrays: Arrays) -> Figures:
    drawn = {
        **field_figures(arrays, "h"),
        **dosimetry_figures(spec, summary.exposure, summary.card, arrays),
    }
    return stating(drawn, frequency_text(spec.frequency_hz))
