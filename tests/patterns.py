"""Far fields in closed form, and files of them in each layout, with none of the product's code."""

import io
import shutil
import subprocess

import numpy as np
import pytest

THETA, PHI = np.arange(0, 181, 15.0), np.arange(0, 361, 30.0)
needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def unit_vectors(theta_deg, phi_deg):
    t, p = np.radians(np.meshgrid(theta_deg, phi_deg, indexing="ij"))
    return (
        np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]),
        np.array([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)]),
        np.array([-np.sin(p), np.cos(p), 0 * p]),
    )


def huygens(theta=THETA, phi=PHI, at=(0.11, -0.07, 0.0), polarization=(1, 0.3 + 0.4j)):
    """Eθ and Eφ [2, θ, φ] of a Huygens source, whose Ludwig-3 field is (1 + cos θ) / 2."""
    radial, along, around = unit_vectors(theta, phi)
    electric = np.array([*polarization, 0])
    magnetic = np.cross([0, 0, 1], electric)
    e_theta = np.tensordot(electric, along, 1) + np.tensordot(magnetic, around, 1)
    e_phi = np.tensordot(electric, around, 1) - np.tensordot(magnetic, along, 1)
    return np.array([e_theta, e_phi]) / 2 * np.exp(2j * np.pi * np.tensordot(at, radial, 1))


def _rows(fields, theta, phi):
    t, p = np.meshgrid(theta, phi, indexing="ij")
    parts = [t, p, fields[0].real, fields[0].imag, fields[1].real, fields[1].imag]
    return np.moveaxis(parts, 0, -1)


def _lines(rows, separator=" "):
    return "".join(
        separator.join(f"{v:.9g}" for v in row) + "\n" for row in rows.reshape(-1, rows.shape[-1])
    )


def ffd(by_frequency, theta=THETA, phi=PHI, separator=" "):
    text = "".join(_lines(np.array([a[0], a[-1], len(a)]), separator) for a in (theta, phi))
    text += "" if None in by_frequency else f"Frequencies {len(by_frequency)}\n"
    for frequency, fields in by_frequency.items():
        text += f"Frequency {frequency:.15e}\n" if frequency else ""
        text += _lines(_rows(fields, theta, phi)[..., 2:], separator)
    return text.encode()


def ffs(by_frequency, theta=THETA, phi=PHI):
    text = (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
        f"// #Frequencies\n{len(by_frequency)}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n"
        "// xAxis\n1 0 0\n\n// Radiated/Accepted/Stimulated Power , Frequency\n"
    )
    text += "".join(f"0.4\n0.45\n0.5\n{frequency:e}\n\n" for frequency in by_frequency)
    for fields in by_frequency.values():
        text += f"\n// >> Total #phi samples, total #theta samples\n{len(phi)} {len(theta)}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        text += _lines(_rows(fields, theta, phi).swapaxes(0, 1)[..., [1, 0, 2, 3, 4, 5]])
    return text.encode()


def ffe(by_frequency, theta=THETA, phi=PHI, configuration="Standard", header=True):
    text = "##File Type: Far Field\n##File Format: 8\n** Made for a test\n\n" * header
    for frequency, fields in by_frequency.items():
        rows = _rows(fields, theta, phi).swapaxes(0, 1)
        text += (
            f"#Configuration Name: {configuration}\n#Frequency:   {frequency:.8E}\n"
            f"#Coordinate System: Spherical\n#No. of Theta Samples: {len(theta)}\n"
            f"#No. of Phi Samples: {len(phi)}\n#Result Type: Gain\n#No. of Header Lines: 1\n"
            '#  "Theta"  "Phi"  "Re(Etheta)"  "Im(Etheta)"  "Re(Ephi)"  "Im(Ephi)"  "Gain(Total)"\n'
        )
        text += _lines(np.dstack([rows, np.full(rows.shape[:2], -3.0)])) + "\n"
    return text.encode()


def table(header, columns, theta=THETA, phi=PHI, separator=","):
    rows = np.moveaxis([*np.meshgrid(theta, phi, indexing="ij"), *columns], 0, -1)
    return (header + "\n" + _lines(rows, separator)).encode()


def csv(by_frequency, theta=THETA, phi=PHI):
    text = "theta_deg,phi_deg,etheta_re,etheta_im,ephi_re,ephi_im,f_ghz\n"
    for frequency, fields in by_frequency.items():
        rows = _rows(fields, theta, phi)
        text += _lines(np.dstack([rows, np.full(rows.shape[:2], frequency / 1e9)]), ",")
    return text.encode()


def npz(by_frequency, theta=THETA, phi=PHI, **changes):
    """Fields are [2, θ, φ], or [2, port, θ, φ]."""
    fields = np.stack(list(by_frequency.values()), axis=1)
    fields = fields.reshape(2, len(by_frequency), -1, len(theta), len(phi))
    e_theta, e_phi = fields[:, 0] if len(by_frequency) == 1 else fields
    arrays = {"theta_deg": theta, "phi_deg": phi, "e_theta": e_theta, "e_phi": e_phi}
    file = io.BytesIO()
    np.savez(file, **arrays | {"frequency_hz": np.squeeze(list(by_frequency))} | changes)
    return file.getvalue()


WRITERS = {"hfss-ffd": ffd, "cst-ffs": ffs, "feko-ffe": ffe, "table": csv, "npz": npz}


def nec_dipoles(folder, positions, cards):
    """NEC-2's report on loaded x dipoles a quarter wave over ground; a wavelength is a metre."""
    wires = [
        f"GW {n} 9 {x - 0.235:.4f} {y:.4f} .25 {x + 0.235:.4f} {y:.4f} .25 .002"
        for n, (x, y) in enumerate(np.transpose(positions), start=1)
    ]
    loads = [f"LD 4 {n + 1} 5 5 50 0" for n in range(len(wires))]
    return nec(folder, [*wires, "GE 1", "GN 1", *loads, "FR 0 1 0 0 299.8 0", *cards])


def nec(folder, cards):
    (folder / "deck.nec").write_text("\n".join(["CM", "CE", *cards, "EN", ""]))
    subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, check=True)
    return (folder / "deck.out").read_bytes()


def each_port(count, pattern="RP 0 19 72 1000 0 0 5 5"):
    return [card for n in range(count) for card in (f"EX 0 {n + 1} 5 0 1 0", pattern)]


def driven(weights):
    return [f"EX 0 {n + 1} 5 0 {w.real:.6f} {w.imag:.6f}" for n, w in enumerate(weights)]
