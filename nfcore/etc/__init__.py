"""Footprint synthesis for electronic toll collection."""

from nfcore.etc.design import Check, Design, Extreme, check_plane
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.etc.guaranteed import TOLERANCE_DB, synthesize_guaranteed
from nfcore.etc.hardware import Hardware, Trials, monte_carlo
from nfcore.etc.published import RoadGrid, synthesize_published
from nfcore.etc.sizing import Trial, smallest_array

__all__ = [
    "CEILING_DB",
    "TOLERANCE_DB",
    "Check",
    "Design",
    "Extreme",
    "Hardware",
    "RoadGrid",
    "Site",
    "Trial",
    "Trials",
    "check_plane",
    "monte_carlo",
    "smallest_array",
    "synthesize_guaranteed",
    "synthesize_published",
]
