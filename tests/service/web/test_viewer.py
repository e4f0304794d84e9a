import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.browsing import mount, settle
from tests import layouts, patterns
from tests.browsing import chromium
from tests.jobs import KEY, LOOP, PREFIX, loop_spec, run
from tests.viewing import arrays_of, scan_table
from worker.kinds import KINDS

GRID = {
    "x_m": {"start": -0.1, "stop": 0.14, "count": 25},
    "y_m": {"start": -0.09, "stop": 0.1, "count": 20},
    "z_m": {"start": 0.01, "stop": 0.4, "count": 40},
}
_PIXEL = """([area, x, y]) => {
  const { xaxis, yaxis } = area.firstChild.layout;
  const box = area.querySelector(".nsewdrag").getBoundingClientRect();
  const share = (value, [low, high]) => (value - low) / (high - low);
  const [across, up] = [share(x, xaxis.range), share(y, yaxis.range)];
  return [box.left + box.width * across, box.bottom - box.height * up];
}"""


@pytest.fixture(scope="module")
def service(keyed_service):
    return keyed_service


@pytest.fixture(scope="module")
def tab(service):
    """One for all tests, since Plotly takes a second to load."""
    with chromium() as browser:
        page = browser.new_page()
        page.add_init_script(f"sessionStorage.setItem('nearfield-key', '{KEY}')")
        page.goto(f"{service.url}{PREFIX}/")
        yield page


@pytest.fixture
def page(tab, service):
    """It must raise no error, break no policy and call nothing outside the prefix."""
    faults, own = [], (f"{service.url}{PREFIX}/", "data:", "blob:")
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda line: "Security Policy" in line.text and faults.append(line.text),
        "request": lambda request: request.url.startswith(own) or faults.append(request.url),
    }
    tab.set_viewport_size({"width": 1280, "height": 1000})
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


@pytest.fixture(scope="module")
def job(service):
    return run(service.http, "loop-field", {**LOOP, "grid": GRID})


@pytest.fixture(scope="module")
def h(service, job):
    arrays = arrays_of(service.http, job)
    return np.array([arrays[f"h{axis}"] for axis in "xyz"])


def control(page, label):
    return page.locator(".nf-viewer").get_by_label(label, exact=True)


def choose(page, **choices):
    for label, option in choices.items():
        control(page, label).select_option(label=option)
    settle(page)


def slide(page, label, place):
    control(page, label).fill(str(place))
    settle(page)


def pixel(page, x, y, panel=0):
    return page.evaluate(
        _PIXEL, [page.locator(".nf-viewer .nf-plot").nth(panel).element_handle(), x, y]
    )


def readout(page, panel=0):
    return page.locator(".nf-viewer .nf-readout").nth(panel)


def reading(page, panel=0, at=None):
    """The coordinates and the value that are read out, after pointing at a place."""
    if at:
        page.mouse.move(*pixel(page, *at, panel))
    text = readout(page, panel).inner_text().replace("−", "-")
    return [float(number) for number in re.findall(r"= (-?[\d.]+(?:e[-+]\d+)?)", text)]


def six_figures(*numbers):
    return pytest.approx(numbers, rel=6e-6, abs=1e-12)


def test_the_pointer_reads_the_arrays_in_each_form_at_each_height(page, job, h):
    mount(page, job)
    total = np.linalg.norm(h, axis=0)
    assert reading(page, at=(0.032, -0.048)) == six_figures(0.03, -0.05, total[0, 4, 13])
    expect(readout(page)).to_contain_text("A/m")
    assert page.locator(".nf-viewer").get_by_role("slider").count() == 1
    slide(page, "Height", 39)
    expect(control(page, "Height")).to_have_attribute("aria-valuetext", "0.4 m")
    assert reading(page) == six_figures(0.03, -0.05, total[39, 4, 13])
    choose(page, Component="Hy", As="Decibels")
    assert reading(page)[2:] == six_figures(20 * np.log10(abs(h[1, 39, 4, 13])))
    choose(page, Component="Total", As="Phase")
    assert reading(page)[2:] == six_figures(np.angle(h[0, 39, 4, 13], deg=True))
    choose(page, As="Magnitude", Up="z")
    slide(page, "y", 3)
    assert reading(page, at=(0.12, 0.3)) == six_figures(0.12, 0.3, abs(h[0, 29, 3, 22]))


def test_the_colours_follow_the_height_unless_they_are_held(page, job, h):
    mount(page, job)
    peaks = np.linalg.norm(h, axis=0).max(axis=(1, 2))
    for is_held, place, expected in ((False, 5, 5), (True, 20, 5), (False, 21, 21)):
        control(page, "Hold the colour scale").set_checked(is_held)
        slide(page, "Height", place)
        top = page.locator(".nf-viewer .js-plotly-plot").evaluate("plot => plot.data[0].zmax")
        assert top == pytest.approx(peaks[expected])


def test_the_keyboard_reads_values_and_places_a_cut(page, job, h):
    mount(page, job)
    choose(page, Component="Hz", Cut="Along y")
    hz, plots = abs(h[2, 0]), page.get_by_role("application")
    plots.first.press("Home")
    assert reading(page)[2:] == six_figures(hz.max())
    for key in ("Shift+ArrowLeft", "Shift+ArrowDown") * 3 + ("ArrowRight", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    settle(page)
    assert reading(page) == six_figures(-0.09, -0.08, hz[1, 1])
    for key in ("Tab", "Home", "Shift+ArrowRight", "Shift+ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert reading(page, 1) == six_figures(0.09, hz[18, 1])
    control(page, "At x (m)").fill("0.05")
    page.keyboard.press("Enter")
    settle(page)
    assert reading(page, 1) == six_figures(0.09, hz[18, 15])


def test_two_clicks_make_a_cut_that_is_saved_with_the_picture(page, job, h):
    mount(page, job)
    choose(page, Component="Hx", Cut="Between two points")
    for end in ((-0.05, -0.04), (0.05, 0.06)):
        page.mouse.click(*pixel(page, *end))
    settle(page)
    distance, value = 0.03 * np.sqrt(2), abs(h[0, 0, 8, 8])
    assert reading(page, 1, at=(distance, value)) == six_figures(distance, value)
    with page.expect_download() as saved:
        page.locator(".nf-viewer").get_by_role("button", name="Save as SVG").click()
    assert "Cut from (-0.05, -0.04) to (0.05, 0.06)" in saved.value.path().read_text("utf-8")


def test_a_thinned_map_reads_true_samples_and_a_zoom_fetches_them_all(page, http):
    job = run(http, "loop-field", loop_spec(501))
    hz = abs(arrays_of(http, job)["hz"][0])
    mount(page, job)
    choose(page, Component="Hz")
    x, y, value = reading(page, at=(0.05, 0.1))
    assert [value] == six_figures(hz[round((y + 0.2) / 0.0008), round((x + 0.2) / 0.0008)])
    expect(readout(page)).to_contain_text("thinned")
    page.mouse.move(*pixel(page, 0.04, 0.04))
    page.mouse.down()
    page.mouse.move(*pixel(page, 0.1, 0.1), steps=3)
    page.mouse.up()
    expect(readout(page)).not_to_contain_text("thinned", timeout=30_000)
    assert reading(page, at=(0.0608, 0.0712)) == six_figures(0.0608, 0.0712, hz[339, 326])
    page.mouse.dblclick(*pixel(page, 0.07, 0.07))
    expect(readout(page)).to_contain_text("thinned", timeout=30_000)


def test_a_late_reply_is_dropped_and_a_dragged_slider_skips(page, job, h):
    mount(page, job)
    held = []
    page.route("**/slices/h?*", lambda route: held.append(route), times=1)
    control(page, "Component").select_option(label="Hx")
    choose(page, Component="Hz")
    with page.expect_response(lambda reply: "component=hx" in reply.url) as late:
        held[0].continue_()
    late.value.finished()
    assert reading(page, at=(0.03, -0.05))[2:] == six_figures(abs(h[2, 0, 4, 13]))
    page.evaluate("performance.clearResourceTimings()")
    control(page, "Height").evaluate(
        """input => {
          for (let n = 0; n < 30; n++) input.stepUp(), input.dispatchEvent(new Event("input"));
        }"""
    )
    settle(page)
    assert reading(page)[2:] == six_figures(abs(h[2, 30, 4, 13]))
    assert page.evaluate("performance.getEntriesByType('resource').length") == 2


def test_scattered_scans_and_patterns_are_read_out(page, http):
    random = np.random.default_rng(5)
    (x, y), field = random.random((2, 30)).round(3), random.normal(size=(2, 30)).round(3) + 1j
    planes = {(1e9, 0.01): field, (2e9, 0.01): 0.5 * field, (1e9, 0.02): 0.1 * field}
    mount(page, http.post("/v1/scans", content=scan_table(planes, x, y)).json())
    choose(page, Component="Hy", As="Magnitude")
    slide(page, "Frequency", 1)
    place = (1e3 * x[7], 1e3 * y[7])
    assert reading(page, at=place) == six_figures(*place, 0.5 * abs(field[1, 7]))
    slide(page, "Height", 1)
    expect(page.locator(".nf-fault")).to_contain_text("no plane")
    expect(readout(page)).to_be_hidden()
    mount(page, http.post("/v1/patterns", content=patterns.npz({1e9: patterns.huygens()})).json())
    choose(page, Component="Ludwig 3 x")
    assert reading(page, at=(120, 60)) == six_figures(120, 60, 20 * np.log10(0.75))


def test_a_sweep_has_a_slider_for_its_members(page, http):
    job = run(http, "sweep", KINDS["sweep"].example)
    arrays = arrays_of(http, job)
    mount(page, job)
    choose(page, Show="Inductance")
    page.get_by_role("application").press("Home")
    assert reading(page) == six_figures(110, 1e9 * arrays["inductance_h"][-1])
    choose(page, Show="H field")
    slide(page, "Loop radius", 4)
    expect(control(page, "Loop radius")).to_have_attribute("aria-valuetext", "0.05 m")
    value = abs(arrays["hz"][4, 2, 0, 0])
    assert reading(page, at=(0.03, value)) == six_figures(0.03, value)


def test_a_figure_of_forty_heights_has_one_slider_and_its_forms(page, job, h):
    mount(page, job)
    choose(page, Show="Field")
    slide(page, "Height", 17)
    choose(page, As="Decibels")
    level = 20 * np.log10(abs(h[1, 17, 4, 13]))
    assert reading(page, 1, at=(0.03, -0.05)) == six_figures(0.03, -0.05, level)


def test_a_kinds_figures_have_their_marks_and_fit_a_phone(page, http):
    job = run(http, "rfid-coverage", KINDS["rfid-coverage"].example)
    arrays = arrays_of(http, job)
    page.set_viewport_size({"width": 390, "height": 1200})
    mount(page, job)
    slide(page, "Height", 2)
    expect(page.locator(".nf-viewer .nf-legend")).to_contain_text("Zone, ")
    x, y, power = reading(page, at=(1, 4))
    row, column = abs(arrays["y_m"] - y).argmin(), abs(arrays["x_m"] - x).argmin()
    assert [power] == six_figures(arrays["forward_dbm"][2, row, column])
    for subject in ("Zone", "Profile", "Forward"):
        choose(page, Show=subject)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        for plot in page.locator(".nf-viewer .nf-plot").all():
            assert plot.evaluate("area => area.firstChild.offsetWidth <= area.clientWidth")
    expect(control(page, "As")).to_have_count(0)


def test_overlaid_figures_share_their_scale_and_keep_names_as_text(page, http):
    scans = [
        http.post(
            "/v1/scans", content=layouts.HEADER + "\n" + layouts.rows(values, 1e3, ",")
        ).json()
        for values in (layouts.parts, lambda h: layouts.parts(10 * h))
    ]
    entries = [
        {
            "label": label,
            "figure": http.get(scan["links"]["figures"]["plane-0"] + "?format=json").json(),
        }
        for label, scan in zip(("<b>old</b>", "new"), scans, strict=True)
    ]
    mount(page, scans[0])
    page.evaluate(
        """async (entries) => (await import("./static/viewer/index.js"))
             .overlayFigures(document.querySelector("#alone"), entries)""",
        entries,
    )
    first, second, curves = page.evaluate(
        """() => {
          const all = [...document.querySelectorAll("#alone .js-plotly-plot")].map((p) => p.data);
          const chart = all.find((traces) => traces[0].type === "scatter");
          return [all[0][0].zmax, all[1][0].zmax, chart.map((trace) => [...trace.y])];
        }"""
    )
    assert first == second
    assert np.subtract(curves[1], curves[0]) == pytest.approx(20)
    expect(page.locator("#alone .nf-head").first).to_contain_text("<b>old</b>: Hx")
