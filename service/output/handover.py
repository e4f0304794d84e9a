"""An array's weights as the files that a feed network's builder and HFSS take."""

from collections.abc import Iterable, Sequence

import numpy as np

from nfcore.arrays import Complexes, Floats, to_db
from nfcore.errors import InputError
from worker.contract.datasets import Dataset

SOURCE_NAME = "{port}:1"
SOURCE_NAME_PATTERN = r"^([A-Za-z0-9_][A-Za-z0-9_.\[\]-]{0,40})?\{port\}[A-Za-z0-9_.:\[\]-]{0,40}$"
"""One ``{port}``, and nothing that a CSV file or a spreadsheet would read as more than text."""
_OFF_DB = 300.0


def has_weights(result: Dataset) -> bool:
    return len(result.shapes.get("weights", ())) == 1


def port_table(result: Dataset) -> bytes:
    """A row for each port: its place, its attenuator and its phase shifter.

    Attenuation counts from the strongest port, and phase is an advance, from 0° to 360°. With steps
    under ``hardware`` the settings are the nearest possible, and counted in those steps too.
    """
    ports, attenuation, phase = _settings(result)
    places = [name for name in ("element_x_m", "element_y_m") if name in result.shapes]
    columns = {
        "port": ports,
        **{name.removeprefix("element_"): result.arrays[name] for name in places},
    }
    columns |= {"attenuation_db": attenuation, "phase_deg": phase}
    hardware = result.meta["spec"].get("hardware") or {}
    for name, values, step in (
        ("attenuator_steps", attenuation, hardware.get("attenuator_step_db")),
        ("phase_steps", phase, hardware.get("phase_step_deg")),
    ):
        if step:
            columns[name] = np.round(values / step)
    rows = np.column_stack(list(columns.values()))
    return _csv(list(columns), ([f"{value + 0.0:.9g}" for value in row] for row in rows))


def hfss_sources(result: Dataset, source_name: str = SOURCE_NAME) -> bytes:
    """The file that Edit Sources loads in a driven modal design, where magnitudes are powers.

    The strongest port has 1 W. The settings are those of the port table.
    """
    ports, attenuation, phase = _settings(result)
    rows = (
        [source_name.replace("{port}", f"{port:.0f}"), f"{10 ** (-db / 10):.7g}W", f"{deg:.9g}deg"]
        for port, db, deg in zip(ports, attenuation, phase, strict=True)
    )
    return _csv(["Source", "Magnitude", "Phase"], rows)


def _settings(result: Dataset) -> tuple[Floats, Floats, Floats]:
    """Port numbers, attenuations in dB and phases in degrees, in the order of the weights."""
    if not has_weights(result):
        raise InputError("This result has no weights of one array to hand over.", code="no_weights")
    weights: Complexes = result.arrays[
        "weights_quantised" if "weights_quantised" in result.shapes else "weights"
    ]
    listed = (result.meta["spec"].get("element") or {}).get("ports") or ()
    ports = np.array(listed if len(listed) == weights.size else range(1, weights.size + 1), float)
    attenuation = np.minimum(-to_db(weights / (np.abs(weights).max() or 1.0)), _OFF_DB)
    return ports, attenuation.round(7), np.angle(weights, deg=True).round(6) % 360


def _csv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    return "".join(",".join(row) + "\r\n" for row in (header, *rows)).encode()
