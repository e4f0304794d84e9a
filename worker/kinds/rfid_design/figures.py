"""The figures of ``rfid-design``: those of any reader's coverage."""

from worker.kinds.road.figures import coverage_figures as figures

__all__ = ["figures"]
