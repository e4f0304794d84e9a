"""Unknowns that stand for several weights each, where the layout's symmetry allows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.errors import InputError
from nfcore.etc.footprint import Site
from nfcore.kernels import array_factor

_SAME_PLACE = 1e-4


def check_distinct(positions: Floats) -> None:
    if KDTree(positions.T).query_pairs(10 * _SAME_PLACE):
        raise InputError("Two elements are in the same place.")


def opposites(positions: Floats) -> Ints:
    """For each element, the one across the origin. Refuses a layout that lacks one."""
    check_distinct(positions)
    partners = _images(positions, (-1, -1))
    if partners is None:
        raise InputError(
            "The published method needs a layout that is symmetric through (0, 0): an element at "
            f"(x, y) needs one at (-x, -y), to {_SAME_PLACE:g} wavelength. Centre it, or use the "
            "guaranteed method, which takes any layout."
        )
    return partners


def _images(positions: Floats, signs: tuple[int, int]) -> Ints | None:
    gaps, indices = KDTree(positions.T).query(positions.T * signs)
    return indices if gaps.max() < _SAME_PLACE else None


@dataclass(frozen=True, eq=False)
class Basis:
    """Real amplitudes x under a steering phase: w = B x, with w(-p) = conj w(p) and |w| = |x|.

    The far-field pattern is then real, and so a program on it linear. At ``reference``, F = Σ w.
    """

    site: Site
    positions: Floats
    reference: Floats
    matrix: sparse.csr_array
    mirrored: bool

    @classmethod
    def build(
        cls, site: Site, positions: Floats, reference: Floats, *, mirror: bool = True
    ) -> "Basis":
        """Where site and layout are mirrored across the lane, so is an optimum of a convex program.

        Mirror images then share their unknowns.
        """
        across = opposites(positions)
        beside = _images(positions, (1, -1)) if mirror and site.mirrored else None
        each = np.arange(len(across))
        twin = each if beside is None else beside
        groups = np.min([each, across, twin, across[twin]], axis=0)
        matrix = _shared(groups).toarray()
        steering = np.exp(-2j * np.pi * site.mount.cosines(reference)[:2] @ positions)
        steered = sparse.csr_array(steering[:, None] * matrix)
        return cls(site, positions, reference, steered, beside is not None)

    @cached_property
    def _half(self) -> tuple[Ints, Floats]:
        """One element of each opposite pair, and how many it stands for."""
        across = opposites(self.positions)
        kept = np.flatnonzero(np.arange(len(across)) <= across)
        return kept, np.where(kept == across[kept], 1.0, 2.0)

    def envelope(self, directions: Floats) -> Floats:
        """(r0 / r) (f / f0)."""
        return self.site.envelope(directions) / self._reference_envelope

    @cached_property
    def _reference_envelope(self) -> Floats:
        return self.site.envelope(self.reference)

    def rows(self, directions: Floats) -> Floats:
        """The matrix that takes x to F at directions ``[3, n]``."""
        cosines = self.site.mount.cosines(directions - self.reference[:, None])
        waves = np.cos(2 * np.pi * cosines[:2].T @ self.positions[:, self._half[0]])
        return self.envelope(directions)[:, None] * (waves @ self._amplitudes)

    @cached_property
    def _amplitudes(self) -> sparse.csr_array:
        """B without its steering, for one element of each pair that stands for both."""
        kept, counts = self._half
        return sparse.csr_array(counts[:, None] * abs(self.matrix[kept]))

    def weights(self, unknowns: Floats) -> Complexes:
        return self.matrix @ unknowns

    def factor(self, unknowns: Floats, cosines: Floats) -> Floats:
        """The real array factor at direction cosines."""
        kept, counts = self._half
        weights = counts * self.weights(unknowns)[kept]
        return array_factor(cosines[:2], self.positions[:, kept], weights).real

    def pattern(self, unknowns: Floats, directions: Floats) -> Floats:
        """F at directions."""
        return self.envelope(directions) * self.factor(
            unknowns, self.site.mount.cosines(directions)
        )


def mirror_pairs(positions: Floats) -> sparse.csr_array | None:
    """B such that w = B x are mirrored across the lane and |w| = |x|, if the layout is mirrored."""
    beside = _images(positions, (1, -1))
    if beside is None:
        return None
    return _shared(np.minimum(np.arange(len(beside)), beside))


def _shared(groups: Ints) -> sparse.csr_array:
    """A column of unit length for each group, equal on its members."""
    _, columns, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return sparse.csr_array((1 / np.sqrt(sizes[columns]), (np.arange(len(groups)), columns)))
