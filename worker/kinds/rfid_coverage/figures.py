"""The figures of ``rfid-coverage``: those of any reader's coverage."""

from worker.kinds.road.figures import coverage_figures as figures

__all__ = ["figures"]
