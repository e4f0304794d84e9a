"""A seeded sweep of plausible toll sites: ``python -m benchmarks.sites``."""

import math
import statistics
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np
import typer

from nfcore import NumericalError, etc, road, set_thread_count
from nfcore.arrays import Floats
from nfcore.constants import wavelength_of
from nfcore.etc.guaranteed import NoWeightsError


@dataclass(frozen=True)
class Case:
    site: etc.Site
    positions: Floats


def plausible_site(seed: int, largest: tuple[int, int] = (32, 24)) -> Case:
    """At 5.8 GHz, 4 to 8 m high, tilted 25° to 70°; one footprint in four is off the axis."""
    random = np.random.default_rng(seed)
    height, tilt = random.uniform(4, 8), math.radians(random.uniform(25, 70))
    across = random.uniform(-1.5, 1.5) if random.random() < 0.25 else 0.0
    centre = (across, height / math.tan(tilt) * random.uniform(0.85, 1.15))
    width, length, gap = random.uniform(2.5, 4), random.uniform(2.5, 5), random.uniform(2, 4)
    shape = road.rectangle if random.random() < 0.3 else road.ellipse
    elements: list[road.Element] = [road.Patch(), road.CosinePower(1.0), road.Isotropic()]
    site = etc.Site(
        road.Mount(height, tilt),
        elements[random.choice(3, p=[0.7, 0.2, 0.1])],
        (shape(centre, width, length),),
        shape(centre, width + gap, length + gap),
        edge_level_db=random.uniform(-12, -6),
        wavelength=wavelength_of(5.8e9),
    )
    nx, ny = (int(random.integers(4, most + 1)) for most in largest)
    return Case(site, road.rectangular_layout(nx, ny, *random.uniform(0.5, 0.65, 2)))


def main(count: int = 200) -> None:
    """Solve each site on one thread, and count how they end. Times are the processor's."""
    set_thread_count(1)
    endings: Counter[str] = Counter()
    seconds, shortfalls = [], []
    for seed in range(count):
        case, start = plausible_site(seed), time.process_time()
        try:
            design = etc.synthesize_guaranteed(case.site, case.positions)
            shortfalls.append(design.shortfall_db)
            ending = "verified" if design.shortfall_db <= etc.TOLERANCE_DB else "unverified"
        except NoWeightsError as error:
            ending = "infeasible" if error.certificate.least_norm > 1 else "unproven"
        except NumericalError as error:
            ending = error.code
        seconds.append(time.process_time() - start)
        endings[ending] += 1
        print(f"site {seed}: {case.positions.shape[1]} elements, {ending}, {seconds[-1]:.2f} s")
    print(dict(endings))
    print(f"worst shortfall {max(shortfalls, default=0):.3f} dB")
    print(f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.1f} s")
    if set(endings) - {"verified", "infeasible"}:
        raise SystemExit(1)


if __name__ == "__main__":
    typer.run(main)
