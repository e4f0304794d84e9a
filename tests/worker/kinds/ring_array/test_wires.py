import numpy as np

from worker.kinds import KINDS

KIND = KINDS["ring-array"]


def test_points_on_a_wire_and_beside_it_are_named_and_those_past_its_end_have_a_field():
    spec = KIND.example | {
        "frequency_hz": 299_792_458,
        "element": {"type": "short-dipole", "length_wl": 0.5},
        "plane_samples": 3,
    }

    def on_grid(x, y):
        result = KIND.compute(spec | {"grid": {"x_m": x, "y_m": y, "z_m": 0}})
        messages = {warning["code"]: warning["message"] for warning in result.meta["warnings"]}
        return np.isnan(result.arrays["ex"].ravel()).tolist(), messages

    missing, messages = on_grid(1, [-0.25, 0, 0.1, 0.3])
    assert missing == [True, True, True, False]
    assert messages["on_element"].startswith("3 point(s) lie on a dipole's wire")
    assert "beside_wire" not in messages
    missing, messages = on_grid(1.0005, 0.1)
    assert (missing, "on_element" in messages, "beside_wire" in messages) == ([False], False, True)
