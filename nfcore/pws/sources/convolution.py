"""The linear map from a sheet's strengths to the readings, and its adjoint, by FFT."""

import math

import numpy as np
from scipy import fft

from nfcore.arrays import Complexes, Floats, Ints
from nfcore.kernels.compiled import kernel
from nfcore.pws.sources.sampling import Line, Sampling
from nfcore.pws.sources.sheet import Sheet, SourceKind
from nfcore.threads import thread_count

_BINS_WORTH_THREADS = 100_000


class Convolution:
    """Strengths ``[direction, y, x]`` to readings ``[reading]``, in single precision.

    Each direction's strength is in units of 1 / ``gains``, which makes every kernel of unit size.

    Sources and readings each lie on only every few lines of the lattice. Leaving gaps between
    values repeats their spectrum, and keeping every q-th value sums the q parts of a spectrum, so
    both sides take small transforms.
    """

    def __init__(
        self,
        kind: SourceKind,
        x: Floats,
        y: Floats,
        z: float,
        sampling: Sampling,
        gains: Floats | None = None,
    ) -> None:
        self.x, self.y = x, y
        lines = (sampling.y, sampling.x)
        lag_y, lag_x = _lags(sampling.y, y), _lags(sampling.x, x)
        self._sheet, self._places = (y.size, x.size), (sampling.y.places, sampling.x.places)
        self._matrix, self._transposed = sampling.matrix, sampling.matrix.T.tocsr()
        self._source_bins, self._field_bins = (
            (lag_y.size // down, lag_x.size // across)
            for down, across in (
                [line.source_stride for line in lines],
                [line.field_stride for line in lines],
            )
        )
        heights = {height for _, height in sampling.layers}
        fields = {height: kind.kernels(lag_x, lag_y, height - z) for height in heights}
        kernels = np.array([fields[height][axis] for axis, height in sampling.layers])
        self.gains: Floats = (
            np.sqrt(np.sum(np.abs(kernels) ** 2, axis=(0, 2, 3))) if gains is None else gains
        )
        self._layers, self._directions = kernels.shape[:2]
        self._terms = np.argwhere(kernels.any(axis=(2, 3)))
        spectra = fft.fft2((kernels / self.gains[:, None, None])[*self._terms.T])
        self._spectra = (spectra / spectra[0].size).astype(np.complex64)
        self._conjugates, self._reversed = self._spectra.conj(), self._terms[:, ::-1].copy()
        self._workers = thread_count() if spectra[0].size > _BINS_WORTH_THREADS else 1

    @property
    def bins(self) -> int:
        """A measure of the work of one product."""
        return self._directions * math.prod(self._source_bins) + self._layers * math.prod(
            self._field_bins
        )

    def forward(self, strengths: Complexes) -> Complexes:
        mixed = np.zeros((self._layers, *self._field_bins), np.complex64)
        _mix(self._spectra, self._terms, self._spread(strengths, self._source_bins), mixed)
        return self._matrix @ self._gather(mixed, self._places).ravel()

    def adjoint(self, readings: Complexes) -> Complexes:
        layers = (self._transposed @ readings).reshape(-1, *self._places)
        mixed = np.zeros((self._directions, *self._source_bins), np.complex64)
        _mix(self._conjugates, self._reversed, self._spread(layers, self._field_bins), mixed)
        return np.ascontiguousarray(self._gather(mixed, self._sheet))

    def _spread(self, values: Complexes, bins: tuple[int, int]) -> Complexes:
        """A padded transform that skips the columns of zeros."""
        columns = fft.fft(values, bins[0], axis=1, workers=self._workers)
        return fft.fft(columns, bins[1], axis=2, overwrite_x=True, workers=self._workers)

    def _gather(self, spectra: Complexes, shape: tuple[int, int]) -> Complexes:
        """An unscaled inverse transform that skips the columns that are not kept."""
        for axis in (2, 1):
            spectra = fft.ifft(
                spectra, axis=axis, norm="forward", overwrite_x=True, workers=self._workers
            )[:, :, : shape[1]]
        return spectra[:, : shape[0]]


def readings_of(sheet: Sheet, sampling: Sampling) -> Complexes:
    """The field at the readings of a sheet whose nodes are among the sampling's sources."""
    model = Convolution(sheet.kind, sheet.x, sheet.y, sheet.z, sampling)
    strengths = sheet.strengths * model.gains[:, None, None]
    size = np.abs(strengths).max() or 1.0
    return size * model.forward((strengths / size).astype(np.complex64)).astype(np.complex128)


def _lags(line: Line, sources: Floats) -> Floats:
    """The distances from a source to a place, in the order of a circular convolution."""
    behind, ahead = (sources.size - 1) * line.source_stride, (line.places - 1) * line.field_stride
    unit = math.lcm(line.source_stride, line.field_stride)
    count = unit * fft.next_fast_len(math.ceil((behind + ahead + 1) / unit), real=True)
    return line.start - sources[0] + line.pitch * np.roll(np.arange(count) - behind, -behind)


@kernel
def _mix(spectra: Complexes, terms: Ints, given: Complexes, mixed: Complexes) -> None:
    """Add each term's product to its output. ``given`` repeats, and ``mixed`` wraps around."""
    run = math.gcd(given.shape[2], mixed.shape[2])
    for row in range(spectra.shape[1]):
        for term in range(len(terms)):
            outputs = mixed[terms[term, 0], row % mixed.shape[1]]
            inputs = given[terms[term, 1], row % given.shape[1]]
            for start in range(0, spectra.shape[2], run):
                factor = spectra[term, row, start:]
                source, target = inputs[start % inputs.size :], outputs[start % outputs.size :]
                for i in range(run):
                    target[i] += factor[i] * source[i]
