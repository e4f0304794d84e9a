import math
from dataclasses import replace

import numpy as np
import pytest

from nfcore import rfid, road
from nfcore.rfid.procedure import _Procedure
from nfcore.rfid.taper import first_null
from nfcore.road.mount import direction

MOUNT = road.Mount(5.5, math.radians(45))


def procedure_for(element, zone_start=0.0):
    def reader_of(array):
        link = rfid.Link(36, 0, -20, -80, antenna_gain_dbi=12)
        return rfid.Reader(array.antenna(element), MOUNT, 0.326, link)

    return _Procedure(rfid.Requirements(6, 1.5, 20, 20, 15, zone_start), reader_of)


@pytest.mark.parametrize(
    ("element", "nx", "zone_start"),
    [(road.Patch(), 4, 0), (road.Isotropic(), 7, 1), (road.CosinePower(2), 3, -9)],
)
def test_steering_is_the_best_of_all_though_few_zones_are_found(element, nx, zone_start):
    procedure = procedure_for(element, zone_start)
    start = rfid.TaperedArray(nx, 3, 0.45, 0.48, -25, -20)
    arrays = [replace(start, steering=math.radians(at)) for at in range(-45, 44, 6)]
    chosen = procedure._furthest_reading(arrays, cautious=False)
    assert procedure.zone.cache_info().misses < len(arrays) / 2
    zones = {array: zone for array in arrays if (zone := procedure.zone(array))}
    assert chosen == max(zones, key=lambda a: (min(zone_start - zones[a].start, 0), zones[a].end))


@pytest.mark.parametrize(
    ("nx", "level", "steering"), [(4, -20, -5), (22, -21, -35.5), (13, -30, 9)]
)
def test_vertical_margin_is_that_of_a_fine_cut_along_the_lane(nx, level, steering):
    procedure = procedure_for(road.Patch())
    array = rfid.TaperedArray(nx, 3, 0.45, 0.48, level, -20, math.radians(steering))
    cut = direction(np.array([np.linspace(0, np.pi, 20_001), np.zeros(20_001)]))
    beyond = np.abs(MOUNT.cosines(cut)[0] - math.sin(array.steering)) > first_null(nx, level, 0.45)
    strongest = procedure.reader_of(array).forward_dbm(cut[:, beyond], 1.5).max()
    assert procedure.margin_db(array, lateral=False) == pytest.approx(-20 - strongest, abs=1e-3)


@pytest.mark.parametrize(("nx", "steering"), [(4, -5), (9, -20), (22, -35.5)])
def test_the_mildest_taper_is_found_from_any_other(nx, steering):
    procedure = procedure_for(road.Patch())
    arrays = [
        rfid.TaperedArray(nx, 3, 0.45, 0.48, level, -20, math.radians(steering))
        for level in range(-10, -61, -1)
    ]
    mildest = next(array for array in arrays if procedure.margin_db(array, lateral=False) >= 20)
    assert {procedure.taper(array, lateral=False) for array in arrays} == {mildest}


def test_rows_are_added_for_a_margin_that_the_gains_rows_cannot_give():
    spacing, reader_of = (0.62, 0.48), procedure_for(road.Patch()).reader_of
    needs = rfid.Requirements(6, 1.5, 15, 15, 12)
    steps = rfid.design_reader(needs, spacing, reader_of)
    assert steps[3].action == "Add rows for the gain and the vertical margin"
    array = steps[-1].array
    cut = direction(np.array([np.linspace(0, np.pi, 20_001), np.zeros(20_001)]))
    reach = first_null(array.nx, array.x_sidelobe_db, array.dx)
    beyond = np.abs(MOUNT.cosines(cut)[0] - math.sin(array.steering)) > reach
    assert reader_of(array).forward_dbm(cut[:, beyond], 1.5).max() < -20 - 15
    assert steps[-1].zone.width >= 6
    assert steps[-1].directivity_dbi >= 12
