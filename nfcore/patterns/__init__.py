"""Reading far-field patterns, as solvers and ranges write them."""

from nfcore.patterns.model import FarField, PatternData, PatternError, ReadingOptions
from nfcore.patterns.reading import read_pattern

__all__ = ["FarField", "PatternData", "PatternError", "ReadingOptions", "read_pattern"]
