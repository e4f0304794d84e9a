"""The sizes of real roads and gantries."""

from worker.contract.slips import Usual

ON_A_ROAD = Usual(
    lowest_hz=1e8,
    longest_m=200,
    shorter={"mount/height_m": 30, "lane_width_m": 30, "positions_m": 10, "dx_m": 2, "dy_m": 2}
    | dict.fromkeys(("tag_height_m", "tag_heights_m", "check_heights_m", "design_height_m"), 10),
)
