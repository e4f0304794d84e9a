"""The paper's site, and its pattern written out with none of the product's code."""

import numpy as np

from nfcore import etc, road


def paper_site(tilt=60, centre=3.25, **changes):
    parts = {
        "mount": road.Mount(5.5, np.radians(tilt)),
        "element": road.Patch(),
        "coverage": (road.ellipse((0, centre), 3.5, 3.5),),
        "guard": road.ellipse((0, centre), 6.5, 6.5),
    }
    return etc.Site(**parts | changes)


def layout(nx, ny):
    return road.rectangular_layout(nx, ny, 0.6, 0.6)


def steering_matrix(positions, x, y, height=5.5, tilt=60):
    """Each patch's contribution f exp(jk(ux + vy)) / r at road points, as [point, element]."""
    x, y, t = np.ravel(x), np.ravel(y), np.radians(tilt)
    r = np.sqrt(x**2 + y**2 + height**2)
    u, v = (y * np.sin(t) - height * np.cos(t)) / r, x / r
    w = (y * np.cos(t) + height * np.sin(t)) / r
    tiny = 1e-30
    f = np.abs(np.cos(np.pi * 0.33 * u) * np.sinc(0.33 * v))
    f *= np.sqrt((u**2 + w**2 * v**2 + tiny) / (u**2 + v**2 + tiny)) * (w > 0)
    return (f / r)[:, None] * np.exp(
        2j * np.pi * (np.outer(u, positions[0]) + np.outer(v, positions[1]))
    )


def level_db(design, x, y, reference):
    mount = design.site.mount
    where = {"height": mount.height, "tilt": np.degrees(mount.tilt)}
    parts = [
        steering_matrix(design.positions, *chunk, **where) @ design.weights
        for chunk in np.array_split(np.array([np.ravel(x), np.ravel(y)]), 20, axis=1)
    ]
    scale = np.abs(steering_matrix(design.positions, *reference, **where)[0, 0])
    return 20 * np.log10(np.abs(np.concatenate(parts)) / scale + 1e-20)


def rings(centre, radii, rays=500):
    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)[:, None]
    return centre[0] + radii * np.cos(angles), centre[1] + radii * np.sin(angles)
