"""The linear map from a sheet's strengths to a scan's samples, by FFT."""

import math

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator

from nfcore.arrays import Complexes, Floats
from nfcore.planes import AXES, PointScan
from nfcore.pws.sampling import Sampling
from nfcore.pws.sheet import Sheet
from nfcore.threads import thread_count

_BINS_WORTH_THREADS = 100_000


class Convolution:
    """It works in single precision, since any damping is far coarser than that.

    A grid's points lie on only every second or third line of the sheet's lattice. Keeping every
    q-th value of a signal sums the q parts of its spectrum, so that side takes a small transform.
    """

    def __init__(self, sheet: Sheet, sampling: Sampling, scan: PointScan, depth: float) -> None:
        (_, rows, columns), (dx, dy) = sheet.strengths.shape, sheet.pitch
        lag_x = sampling.x[0] - sheet.x[-1] + dx * np.arange(sampling.x.size + columns - 1)
        lag_y = sampling.y[0] - sheet.y[-1] + dy * np.arange(sampling.y.size + rows - 1)
        measured = [index for index, axis in enumerate(AXES) if axis in scan.components]
        kernels = sheet.kind.kernels(lag_x, lag_y, depth)[measured]
        self.gain = float(np.linalg.norm(kernels)) / math.sqrt(len(kernels))
        """The rms sample that independent sources of unit strength would give."""

        used = np.divmod(sampling.matrix.indices, sampling.x.size)
        down, across = (max(int(np.gcd.reduce(lines)), 1) for lines in used)
        nodes = np.arange(sampling.matrix.shape[1]).reshape(sampling.y.size, -1)[::down, ::across]
        self._matrix, self._nodes = sampling.matrix[:, nodes.ravel()], nodes.shape
        self._transposed, self._sheet = self._matrix.T.tocsr(), sheet.strengths.shape
        self._small = (
            fft.next_fast_len(math.ceil(lag_y.size / down), real=True),
            fft.next_fast_len(math.ceil(lag_x.size / across), real=True),
        )
        self._large = (down * self._small[0], across * self._small[1])
        self._parts = (down, self._small[0], across, self._small[1])
        self._workers = thread_count() if math.prod(self._large) > _BINS_WORTH_THREADS else 1

        padded = np.zeros((*kernels.shape[:2], *self._large), np.complex64)
        padded[..., : lag_y.size, : lag_x.size] = kernels / self.gain
        spectra = fft.fft2(np.roll(padded, (1 - rows, 1 - columns), axis=(2, 3)))
        self._outputs = len(kernels)
        self._terms = [
            (output, source, spectra[output, source].reshape(self._parts))
            for output, source in np.argwhere(kernels.any(axis=(2, 3)))
        ]
        self._conjugates = [spectrum.conj() for *_, spectrum in self._terms]

    def operator(self, scale: Floats) -> LinearOperator:
        """The map from strengths in units of ``scale`` ``[y, x]``."""
        weight = (scale * self.gain).astype(np.float32)
        return LinearOperator(
            (self._outputs * self._matrix.shape[0], math.prod(self._sheet)),
            lambda x: self._forward(x.reshape(self._sheet).astype(np.complex64) * weight),
            lambda samples: (self._adjoint(samples.astype(np.complex64)) * weight).ravel(),
            dtype=np.complex64,
        )

    def _spread(self, values: Complexes, shape: tuple[int, int]) -> Complexes:
        """A padded transform that skips the rows of zeros."""
        rows = fft.fft(values, shape[1], axis=2, workers=self._workers)
        return fft.fft(rows, shape[0], axis=1, overwrite_x=True, workers=self._workers)

    def _gather(self, spectra: Complexes, shape: tuple[int, ...]) -> Complexes:
        """An inverse transform that skips the rows that are not kept."""
        rows = fft.ifft(spectra, axis=1, overwrite_x=True, workers=self._workers)[:, : shape[0]]
        return fft.ifft(rows, axis=2, overwrite_x=True, workers=self._workers)[:, :, : shape[1]]

    def _forward(self, sources: Complexes) -> Complexes:
        spectra = self._spread(sources, self._large).reshape(-1, *self._parts)
        folded = np.zeros((self._outputs, *self._small), np.complex64)
        for output, source, kernel in self._terms:
            folded[output] += (kernel * spectra[source]).sum(axis=0).sum(axis=1)
        fields = self._gather(folded, self._nodes) / (self._parts[0] * self._parts[2])
        return np.concatenate([self._matrix @ field.ravel() for field in fields])

    def _adjoint(self, samples: Complexes) -> Complexes:
        parts = [self._transposed @ part for part in samples.reshape(self._outputs, -1)]
        spectra = self._spread(np.reshape(parts, (-1, *self._nodes)), self._small)
        mixed = np.zeros((self._sheet[0], *self._parts), np.complex64)
        for (output, source, _), kernel in zip(self._terms, self._conjugates, strict=True):
            mixed[source] += kernel * spectra[output][:, None]
        return self._gather(mixed.reshape(-1, *self._large), self._sheet[1:])
