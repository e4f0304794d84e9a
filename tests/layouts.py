"""One small field, written in the layout of each tool."""

import io

import h5py
import numpy as np
import openpyxl
from scipy.io import savemat

from nfcore.scans import ScanOptions

X, Y, Z, HERTZ = 0.0125 * np.arange(-2, 3), 0.02 * np.arange(4) - 0.01, 0.015, 2.45e9
H = np.round(np.random.default_rng(7).normal(size=(3, 4, 5, 2)) @ [1, 1j], 5)
POINTS = [(x, y, H[:, j, i]) for j, y in enumerate(Y) for i, x in enumerate(X)]


def parts(values):
    return [part for value in values for part in (value.real, value.imag)]


def polar(values, size=abs):
    return [part for value in values for part in (size(value), np.angle(value, deg=True))]


def rows(values=parts, scale=1, separator=" ", number="{:.12g}", first=lambda n: ""):
    lines = [[scale * x, scale * y, scale * Z, *values(h)] for x, y, h in POINTS]
    return "".join(
        first(n) + separator.join(map(number.format, line)) + "\n"
        for n, line in enumerate(lines, 1)
    )


def names(*patterns, letters="H"):
    return [
        pattern.format(letter + axis)
        for letter in letters
        for axis in "xyz"
        for pattern in patterns
    ]


CSV = (
    ",".join(["x [mm]", "y [mm]", "z [mm]", *names("Re({}) [A/m]", "Im({}) [A/m]")])
    + "\n"
    + rows(scale=1e3, separator=",")
)
TEXTS = {
    "table": CSV,
    "decibels": "Frequency: 2.45 GHz\n"
    + "\t".join(["X (cm)", "Y (cm)", "Z (cm)", *names("{} (dBµA/m)", "Phase (°)")])
    + "\n"
    + rows(lambda h: polar(h, lambda v: 20 * np.log10(abs(v) / 1e-6)), 100, "\t"),
    "tesla": "x;y;z;Bx;By;Bz\nm;m;m;µT;µT;µT\n"
    + rows(lambda h: h * 1.25663706127, separator=";").replace("j", "i"),
    "cst": "".join(
        f"{name:>18}"
        for name in ["x [mm]", "y [mm]", "z [mm]", *names("{}Re [A/m]"), *names("{}Im [A/m]")]
    )
    + "\n"
    + "-" * 162
    + "\n"
    + rows(lambda h: [*h.real, *h.imag], 1e3, "", "{:18.9g}"),
    "feko": (
        "##File Type: Magnetic near field\n##File Format: 4\n** A comment\n\n#Frequency:   "
        "2.45000000E+009\n#Coordinate System: Cartesian\n#No. of Header Lines: 1\n#  "
    )
    + "   ".join(f'"{name}"' for name in ["X", "Y", "Z", *names("Re({})", "Im({})")])
    + "\n"
    + rows(number="{:.8E}"),
    "hfss-fld": (
        "Grid Output Min: [-25mm -10mm 15mm] Max: [25mm 50mm 15mm] Grid Size: [12.5mm 20mm 0mm]\n"
        'X, Y, Z, Complex Vector data "Smooth(<Hx,Hy,Hz>)"\n'
    )
    + rows(),
    "hfss-nfd": "#Index, X, Y, Z, "
    + ", ".join(names("{}(real, imag)", letters="EH"))
    + "\nFrequencies 1\nFrequency 2.45GHz\n"
    + rows(lambda h: parts([*(377 * h), *h]), separator=", ", first="{}, ".format),
    "comsol": "% Model:   loop.mph\n% Version:   COMSOL 6.1\n% Length unit:   mm\n% x   y   z   "
    + "   ".join(names("emw.{} (A/m) @ freq=2.45E9"))
    + "\n"
    + rows(lambda h: h, 1e3, "   ").replace("j", "i"),
    "nec-2": "  NUMERICAL ELECTROMAGNETICS CODE\n  FREQUENCY : 2.4500E+03 MHz\n  1  0.5  0.25  3\n"
    + 2
    * (
        "  -------- NEAR MAGNETIC FIELDS ---------\n  X  Y  Z  MAGNITUDE  PHASE\n"
        + rows(polar, number="{:.10f}")
    )
    + "  TOTAL RUN TIME: 1 msec\n",
    "near": rows(lambda h: parts([*(377 * h), *h])),
}
ROBOT = (
    "Device under test: horn\nAUT POLARIZATION: VERTICAL\nDistance AUT/Robot (mm): 50.0\n\n"
    "Frequency, X, Y, Z, 1e9, 1e9, 2e9, 2e9, 3e9, 3e9\n"
    + rows(scale=1e3, separator=", ", first="Point {} , ".format)
)


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def hdf5(fill):
    def write(stream):
        with h5py.File(stream, "w") as file:
            fill(file)

    return written(write)


def _openems(file):
    for axis, values in zip("xyz", (X, Y, [Z]), strict=True):
        file[f"Mesh/{axis}"] = np.array(values, np.float32)
    file["FieldData/FD/f0_real"], file["FieldData/FD/f0_imag"] = H.real[:, None], H.imag[:, None]
    file["FieldData/FD"].attrs["frequency"] = [HERTZ]


def _matlab_7_3(file):
    for name, values in {
        "x_m": X[None],
        "y_m": Y[None],
        "z_m": np.array([[Z]]),
        **COMPONENTS,
    }.items():
        pairs = (
            np.rec.fromarrays([values.real, values.imag], names="real,imag")
            if np.iscomplexobj(values)
            else values
        )
        file[name] = np.ascontiguousarray(pairs.T)
        file[name].attrs["MATLAB_class"] = "double"


def _workbook(stream):
    book = openpyxl.Workbook()
    book.active.append(["Notes on scan", 3, "of", 12])
    sheet = book.create_sheet("Data")
    for index, line in enumerate(CSV.splitlines()):
        sheet.append([None, *(map(float, line.split(",")) if index else line.split(","))])
    book.save(stream)


COMPONENTS = dict(zip(["Hx", "Hy", "Hz"], H, strict=True))
MESH = dict(zip(["xs", "ys"], np.meshgrid(1e3 * X, 1e3 * Y, indexing="ij"), strict=True))
FILES = {name: (text.encode(), ScanOptions()) for name, text in TEXTS.items()} | {
    "openems": (hdf5(_openems), ScanOptions(field="H")),
    "hdf5": (hdf5(_matlab_7_3), ScanOptions()),
    "npz": (
        written(lambda s: np.savez_compressed(s, x_m=X, y_m=Y, z_m=Z, **COMPONENTS)),
        ScanOptions(),
    ),
    "matlab": (
        written(
            lambda s: savemat(
                s, {**MESH, "s": {"a": H[0], "b": H[1], "c": H[2]}}, do_compression=True
            )
        ),
        ScanOptions(
            length_unit="mm",
            z_m=Z,
            variables={"x": "xs", "y": "ys", "hx": "s.a", "hy": "s.b", "hz": "s.c"},
        ),
    ),
    "xlsx": (written(_workbook), ScanOptions()),
}
