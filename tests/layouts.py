"""One small field, written in the layout of each tool."""

import io
import json
import zipfile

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
HEADER, *ROWS = CSV.splitlines()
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


def zipped(files):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return written(write)


def lines(table, separator=","):
    cell = lambda value: value if isinstance(value, str) else f"{value:.12g}"  # noqa: E731
    return "".join(separator.join(map(cell, row)) + "\n" for row in table)


def matrix(values, corner="", separator=","):
    body = [[1e3 * y, *row] for y, row in zip(Y, values, strict=True)]
    return lines([[corner, *1e3 * X], *body], separator)


def by_point(name, content):
    """A file for each point, from its x and y in mm and its Hx."""
    return {name(1e3 * x, 1e3 * y): content(h[0]) for x, y, h in POINTS}


def db(values):
    return 20 * np.log10(np.abs(values))


def dbm(peak_volts):
    return 10 * np.log10(np.abs(peak_volts) ** 2 / 2 / 50 / 1e-3)


def iec(measurement, data="<Coordinates>xyz</Coordinates>"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<EmissionScan><Nfs_ver>1.0</Nfs_ver>'
        f"<Probe><Field>Hx</Field></Probe><Data>{data}<Frequencies><Unit>MHz</Unit>"
        f"<List>2400 2450 2500</List></Frequencies><Measurement>{measurement}</Measurement></Data>"
        "</EmissionScan>"
    )


# Hx alone as a bench saves it. In a sweep, it stands between a tenth and a hundredth of itself.
SWEEP = {2400e6: 0.1, HERTZ: 1.0, 2500e6: 0.01}
GAINS = np.array(list(SWEEP.values()))
HX = H[0]
GRID = {"x_m": "-0.025:0.0125:0.025", "y_m": "-0.01:0.02:0.05"}
PROBE = {"field": "H", "component": ["x"], "z_m": Z, "probe_factor": 1.0}
MM = "".join(f"<Unit_{axis}>mm</Unit_{axis}>" for axis in "xyz")
SNAKE = np.array([row[:: 1 - 2 * (j % 2)] for j, row in enumerate(HX)]).ravel()


def touchstone(h):
    table = [[f / 1e6, 0.1, 0.2, *polar([g * h], db), -3, 40, -9, 5] for f, g in SWEEP.items()]
    return "! Saved by a VNA\n# MHz S DB R 50\n" + lines(table, " ")


def spectrum(h):
    return lines(zip(SWEEP, dbm(h * GAINS), strict=True), ";")


WITH_PHASE = {
    "matrices": (
        {
            "scan.csv": "Height: 15 mm\nHx amplitude (dBA/m)\n"
            + matrix(db(HX), "y\\x [mm]")
            + "\nPhase (deg)\n"
            + matrix(np.angle(HX, deg=True), "y\\x [mm]")
        },
        {},
    ),
    "a matrix a file": (
        {"Hx_real.txt": matrix(HX.real, separator=" "), "Hx_imag.txt": matrix(HX.imag, 0, " ")},
        {"length_unit": "mm", "z_m": Z},
    ),
    "a bare matrix": ({"a.csv": lines(HX.T.tolist()).replace("j", "i")}, GRID | PROBE),
    "a serpentine list": (
        {"a.dat": lines([polar([h], db) for h in SNAKE], "  ")},
        GRID | PROBE | {"serpentine": True, "columns": ["db", "deg"]},
    ),
    "touchstone": (by_point("p_x{:g}_y{:g}mm.s2p".format, touchstone), PROBE),
    "touchstone in turn": (
        {f"point{n}.s2p": touchstone(h) for n, h in enumerate(SNAKE)},
        GRID | PROBE | {"serpentine": True},
    ),
    "records": (
        {
            "a.json": json.dumps(
                {
                    "field_unit": "mA/m",
                    "points": [
                        {"x_m": x, "y_m": y, "z_m": Z, "hx": {"re": v.real, "im": v.imag}}
                        for x, y, h in POINTS
                        for v in [1e3 * h[0]]
                    ],
                }
            )
        },
        {},
    ),
    "iec on a grid": (
        {
            "a.xml": iec(
                "<Unit>A/m</Unit><Format>ri</Format><List>"
                + lines([parts(h * GAINS) for h in HX.ravel()], " ")
                + "</List>",
                "<Coordinates>none</Coordinates><X0>-25mm</X0><Xstep>12.5mm</Xstep><Xmax>25mm</Xmax>"
                "<Y0>-0.01m</Y0><Ystep>0.02m</Ystep><Ymax>0.05m</Ymax><Z0>15mm</Z0>",
            )
        },
        {},
    ),
}
MAGNITUDES = {
    "a level a point": (
        {
            "a.csv": "PhysicalX(mm),PhysicalY(mm),MaxAmplitude(dBm)\n"
            + lines([[1e3 * x, 1e3 * y, dbm(h[0])] for x, y, h in POINTS])
        },
        PROBE,
    ),
    "a trace a row": (
        {
            "a.csv": "x_m,y_m,2400 MHz (dBm),2450 MHz (dBm),2500 MHz (dBm)\n"
            + lines([[x, y, *dbm(h[0] * GAINS)] for x, y, h in POINTS])
        },
        PROBE,
    ),
    "a trace of bins": (
        {"a.csv": "x_m,y_m,P0,P1,P2\n" + lines([[x, y, *dbm(h[0] * GAINS)] for x, y, h in POINTS])},
        PROBE | {"sweep_hz": (2.4e9, 2.5e9), "value_unit": "dBm"},
    ),
    "a spectrum a file": (
        by_point(
            "Hx/z15mm/X{:g}_Y{:g}.dat".format,
            lambda h: (
                "Type;Analyser;\nCenter Freq;2450000000;Hz\nRef Level;-10;dBm\n"
                "x-Unit;Hz;\ny-Unit;dBm;\nValues;3;\n" + spectrum(h)
            ),
        ),
        {"probe_factor": 1.0, "length_unit": "mm"},
    ),
    "a value a file": (
        by_point("run7_{:g}_{:g}.txt".format, lambda h: f"{dbm(h):.12g}\n"),
        PROBE | {"name_pattern": "run{n}_{x}_{y}", "length_unit": "mm", "value_unit": "dBm"},
    ),
    "a list of levels": ({"a.txt": "# Unit: dBm\n" + lines(dbm(HX).reshape(-1, 1))}, GRID | PROBE),
    "iec": (
        {
            "data/a b.dat": lines(
                [[1e3 * x, 1e3 * y, 15, *dbm(h[0] * GAINS)] for x, y, h in POINTS], "\t"
            ),
            "data/a.xml": iec(f"<Unit>dBm</Unit>{MM}<Data_files>a b.dat</Data_files>"),
        },
        {"probe_factor": 1.0},
    ),
}
BENCH = WITH_PHASE | MAGNITUDES
