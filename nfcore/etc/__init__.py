"""Footprint synthesis for electronic toll collection."""

from nfcore.etc.design import Check, Design, Extreme, check_plane
from nfcore.etc.footprint import CEILING_DB, Site
from nfcore.etc.guaranteed import TOLERANCE_DB, synthesize_guaranteed
from nfcore.etc.hardware import Hardware, Trials, monte_carlo
from nfcore.etc.installed import Levels, levels_at, levels_with_reflection
from nfcore.etc.published import RoadGrid, synthesize_published
from nfcore.etc.sizing import Trial, smallest_array
from nfcore.etc.tolerances import Condition, Tolerances

__all__ = [
    "CEILING_DB",
    "TOLERANCE_DB",
    "Check",
    "Condition",
    "Design",
    "Extreme",
    "Hardware",
    "Levels",
    "RoadGrid",
    "Site",
    "Tolerances",
    "Trial",
    "Trials",
    "check_plane",
    "levels_at",
    "levels_with_reflection",
    "monte_carlo",
    "smallest_array",
    "synthesize_guaranteed",
    "synthesize_published",
]
