"""Arrays of members put together along a new first dimension."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


def stacked(blocks: Mapping[int, NDArray[Any]], length: int) -> NDArray[Any]:
    """Blocks of rows, each at its place. NaN fills the gaps, and pads the smaller ones."""
    shape = [max(sizes) for sizes in zip(*(b.shape[1:] for b in blocks.values()), strict=True)]
    is_complex = any(block.dtype.kind == "c" for block in blocks.values())
    whole = np.full((length, *shape), complex(np.nan, np.nan) if is_complex else np.nan)
    for start, block in blocks.items():
        whole[slice(start, start + len(block)), *map(slice, block.shape[1:])] = block
    return whole
