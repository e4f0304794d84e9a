"""The HDF5 dumps of openEMS."""

from dataclasses import replace

import numpy as np

from nfcore.planes import AXES
from nfcore.scans.channels import samples_of
from nfcore.scans.containers import Variables
from nfcore.scans.model import Samples, ScanError
from nfcore.scans.names import Name
from nfcore.scans.source import Series, Source


def read_openems(variables: Variables, source: Source) -> list[Samples]:
    """A frequency-domain dump: ``f0_real`` and ``f0_imag``, and so on, as (3, z, y, x)."""
    frequencies = variables.get("FieldData/FD@frequency")
    if frequencies is None or "FieldData/FD/f0_real" not in variables:
        raise ScanError(
            "This openEMS file has no f0_real and f0_imag. Dump E or H in the frequency domain.",
            code="no_field",
        )
    if not all(f"Mesh/{axis}" in variables for axis in "xyz"):
        raise ScanError("This openEMS dump is not on a Cartesian mesh.", code="not_planar")
    letter = source.options.field
    if letter is None:
        raise ScanError(
            "An openEMS dump does not say whether it holds E or H. Give field.",
            code="unknown_field",
        )
    # By way of their shortest decimals, single-precision coordinates lose their rounding noise.
    mesh = np.meshgrid(
        *(variables[f"Mesh/{axis}"].astype(str).astype(float) for axis in "zyx"), indexing="ij"
    )
    axes = [
        Series(axis, Name(axis, 1.0), part.ravel())
        for axis, part in zip(AXES[::-1], mesh, strict=True)
    ]
    samples = []
    for index, frequency in enumerate(frequencies.ravel()):
        dump = (
            variables[f"FieldData/FD/f{index}_real"] + 1j * variables[f"FieldData/FD/f{index}_imag"]
        )
        if dump.shape != (3, *mesh[0].shape):
            raise ScanError(
                f"The dump's shape {dump.shape} does not fit its mesh.", code="shape_mismatch"
            )
        parts = [
            Series(axis, Name("value", quantity=letter, component=axis), part.ravel())
            for axis, part in zip(AXES, dump, strict=True)
        ]
        samples += samples_of(
            axes + parts, replace(source, simulated=True, frequency=float(frequency)), "field"
        )
    return samples
