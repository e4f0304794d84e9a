"""The names that scripts import from here; they live in ``worker.contract.datasets``."""

from worker.contract.datasets import Dataset, MemoryInputs

__all__ = ["Dataset", "MemoryInputs"]
