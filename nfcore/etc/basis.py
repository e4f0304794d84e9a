"""Real unknowns for weights whose symmetry makes the pattern real, and so the program linear."""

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


def opposites(positions: Floats) -> Ints:
    """For each element, the one across the origin. Refuses a layout that lacks one."""
    if KDTree(positions.T).query_pairs(10 * _SAME_PLACE):
        raise InputError("Two elements are in the same place.")
    partners = _images(positions, (-1, -1))
    if partners is None:
        raise InputError(
            "The layout must be symmetric through (0, 0): an element at (x, y) needs one at "
            f"(-x, -y), to {_SAME_PLACE:g} wavelength. Centre it, or add the missing elements."
        )
    return partners


def _images(positions: Floats, signs: tuple[int, int]) -> Ints | None:
    gaps, indices = KDTree(positions.T).query(positions.T * signs)
    return indices if gaps.max() < _SAME_PLACE else None


@dataclass(frozen=True, eq=False)
class Basis:
    """Weights w = B x with w(-p) = conj w(p) and |w| = |x|. At ``reference``, F = Σ w."""

    site: Site
    positions: Floats
    reference: Floats
    matrix: sparse.csr_array
    mirrored: bool

    @classmethod
    def build(
        cls,
        site: Site,
        positions: Floats,
        reference: Floats,
        *,
        free_phase: bool,
        mirror: bool = True,
    ) -> "Basis":
        """Unknown amplitudes under a steering phase, or unknown complex weights.

        Where site and layout are mirrored across the lane, so is an optimum, since the program is
        convex. Mirror images then share their unknowns.
        """
        across = opposites(positions)
        beside = _images(positions, (1, -1)) if mirror and site.mirrored else None
        each = np.arange(len(across))
        twin = each if beside is None else beside
        columns: list[Complexes | Floats] = []
        for element in each[each <= np.min([across, twin, across[twin]], axis=0)]:
            same, opposite = np.zeros((2, len(each)))
            same[[element, twin[element]]] = 1
            opposite[[across[element], across[twin[element]]]] = 1
            columns += (
                [same + opposite, 1j * (same - opposite)] if free_phase else [same + opposite]
            )
        matrix = np.array([c / np.linalg.norm(c) for c in columns if c.any()], np.complex128).T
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
        kept, counts = self._half
        phases = 2 * np.pi * self.site.mount.cosines(directions)[:2].T @ self.positions[:, kept]
        factors = ((counts * np.exp(1j * phases)) @ self.matrix[kept]).real
        return self.envelope(directions)[:, None] * factors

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
