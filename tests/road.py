"""The paper's site, and its pattern written out with none of the product's code."""

import numpy as np
import shapely

from nfcore import etc, road

WAVELENGTH = 299_792_458 / 5.8e9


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


def _seen(x, y, height, tilt):
    """A patch's f / r at road points, with their u and v."""
    x, y, t = np.ravel(x), np.ravel(y), np.radians(tilt)
    r = np.sqrt(x**2 + y**2 + height**2)
    u, v = (y * np.sin(t) - height * np.cos(t)) / r, x / r
    w = (y * np.cos(t) + height * np.sin(t)) / r
    tiny = 1e-30
    f = np.abs(np.cos(np.pi * 0.33 * u) * np.sinc(0.33 * v))
    f *= np.sqrt((u**2 + w**2 * v**2 + tiny) / (u**2 + v**2 + tiny)) * (w > 0)
    return f / r, u, v


def _waves(cosines, places):
    return np.exp(2j * np.pi * np.outer(cosines, places))


def steering_matrix(positions, x, y, height=5.5, tilt=60):
    """Each patch's contribution f exp(jk(ux + vy)) / r at road points, as [point, element]."""
    strength, u, v = _seen(x, y, height, tilt)
    return strength[:, None] * _waves(u, positions[0]) * _waves(v, positions[1])


def level_db(design, x, y, reference):
    """The sum of those, by rows and columns, which takes far fewer exponentials."""
    mount = design.site.mount.height, np.degrees(design.site.mount.tilt)
    (rows, row), (columns, column) = (np.unique(at, return_inverse=True) for at in design.positions)
    weights = np.zeros((rows.size, columns.size), complex)
    weights[row, column] = design.weights
    parts = [
        strength * (_waves(u, rows) @ weights * _waves(v, columns)).sum(axis=1)
        for strength, u, v in np.array_split(np.array(_seen(x, y, *mount)), 20, axis=1)
    ]
    return 20 * np.log10(np.abs(np.concatenate(parts)) / _seen(*reference, *mount)[0][0] + 1e-20)


def rings(centre, radii, rays=500):
    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)[:, None]
    return centre[0] + radii * np.cos(angles), centre[1] + radii * np.sin(angles)


def patch(u, v, w):
    return np.abs(np.cos(np.pi * 0.33 * u) * np.sinc(0.33 * v)) * np.sqrt(1 - v**2) * (w > -1e-12)


def true_field(places_m, weights, x, y, depth, tilt, wavelength=WAVELENGTH, element=patch):
    """Σ w f exp(-jkR) / R in the road's frame, ``depth`` below the array's centre."""
    up = np.array([0, np.sin(tilt), np.cos(tilt)])
    axes = np.array([up, [1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)]])
    points, total = np.array(np.broadcast_arrays(np.ravel(x), np.ravel(y), -depth)), 0
    for place, weight in zip(places_m.T @ axes[:2], weights, strict=True):
        rays = points - place[:, None]
        r = np.sqrt((rays**2).sum(axis=0))
        total += weight * element(*axes @ rays / r) * np.exp(-2j * np.pi * r / wavelength) / r
    return total


def sampled_zones(covered, guard, count=1.0, seed=0):
    """Random points in the coverage and outside the guard, and points along their edges."""
    random, (x, y) = np.random.default_rng(seed), covered.centroid.coords[0]
    west, south, east, north = covered.bounds
    inside = random.uniform([west, south], [east, north], (int(1000 * count), 2)).T
    radii = 0.5 + np.abs(4 * random.standard_cauchy(int(12_000 * count)))
    angles = random.uniform(0, 2 * np.pi, radii.size)
    outside = np.array([x + radii * np.cos(angles), y + radii * np.sin(angles)])

    def edge(area):
        return shapely.get_coordinates(area.boundary.segmentize(0.02)).T

    return (
        np.hstack([inside[:, shapely.contains_xy(covered, *inside)], edge(covered)]),
        np.hstack([outside[:, ~shapely.contains_xy(guard, *outside)], edge(guard)]),
    )


def true_levels(site, positions, weights, conditions=((0, 0, 0),), count=1.0, element=patch):
    """The floor and the sidelobe level in dB over changes of tilt, tag height and frequency."""
    wavelength, mount = site.wavelength or WAVELENGTH, site.mount
    array, floor, sidelobe = (positions * wavelength, weights), np.inf, 0
    centre = site.mount.landing(site.centre)
    reference = abs(true_field(*array, *centre, mount.height, mount.tilt, wavelength, element)[0])
    for seed, (tilt, higher, share) in enumerate(conditions):
        now = (mount.height - higher, mount.tilt + tilt, wavelength / (1 + share), element)
        inside, outside = sampled_zones(site.covered, site.guard, count, seed)
        floor = min(floor, np.abs(true_field(*array, *inside, *now)).min())
        sidelobe = max(sidelobe, np.abs(true_field(*array, *outside, *now)).max())
    return 20 * np.log10(floor / reference), 20 * np.log10(sidelobe / reference)
