import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.running import environment
from nfcore import InputError
from service.cli.units import in_si_units
from tests import jobs
from tests.browsing import drawn, field, group, open_job, press, run, submit
from worker.contract.units import UNITS, written
from worker.kinds import KINDS

READ = """async ([reader, cases]) => {
    const read = (await import("./static/form/reading.js"))[reader];
    const { unitOf } = await import("./static/units.js");
    return cases.map(([name, text]) => {
        try { return read(text, unitOf(name)); } catch { return "refused"; }
    });
}"""
WRITE = """async (cases) => {
    const { shownUnitOf, written } = await import("./static/units.js");
    return cases.map(([name, value]) => written(value, shownUnitOf(name)));
}"""
ROUND_TRIP = """async (cases) => {
    const { kinds } = await import("./static/catalogue.js");
    const { buildForm } = await import("./static/form/form.js");
    const form = (kind, spec) => buildForm(kinds.get(kind).spec_schema, spec, { sweeps: true });
    return cases.map(([kind, spec]) => form(kind, spec).read());
}"""
TEXTS = (
    "13.56 MHz|5.8GHz|13 mhz|13 mHz|3 rpm|140 mm|-5 cm|35 µm|35 um|20 mil|1 in|2 ft|1e-3 km|60°|"
    "0.5 rad|7 deg|3 percent|200 mW|4 W|58 MS/m|1 mW/cm2|73 mA/m|2 kV|-10 dB|36 dBm|5 dBi|0.6 λ|"
    "0.6 wl|30 m/s|60 mph|120 km/h|50 ohm|3 nH|3 pF|2 ms|9 cm²|3 furlongs_|.5 V"
)


def in_a_request_file(name, text):
    try:
        value = in_si_units({name: text})[name]
    except InputError:
        return "refused"
    return "refused" if value == text else pytest.approx(value, rel=1e-14)


def test_quantities_are_read_and_written_as_on_the_command_line(page):
    cases = [(f"a_{suffix}", text) for suffix in UNITS for text in TEXTS.split("|")]
    read = dict(zip(cases, page.evaluate(READ, ["readNumber", cases]), strict=True))
    assert read == {case: in_a_request_file(*case) for case in cases}
    assert read["a_m", "140 mm"] == 0.14
    names = [*(f"a_{suffix}" for suffix in UNITS), "estimated_error"]
    values = [(name, value) for name in names for value in (0.0, 0.024, -0.99999, 4.5)]
    values += [("inductance_h", 4.4359e-7), ("frequency_hz", 13.56e6)]
    assert page.evaluate(WRITE, values) == [written(value, name) for name, value in values]


def test_a_list_that_could_be_read_in_two_ways_is_refused(page):
    lists = {
        "0, 5": [0, 5],
        "0.01,0.05;10 m": [0.01, 0.05, 10],
        "[0, 20 mm, 5 cm]": [0, 0.02, 0.05],
        "1\t2\n3\n": [1, 2, 3],
    } | dict.fromkeys(
        ["0,5", "0,5; 1,5", "1,000.5", "5,0 mm", "1 000", "10, 20, 50 mm", "1,, 2", ",5"], "refused"
    )
    read = page.evaluate(READ, ["readList", [("z_m", text) for text in lists]])
    assert dict(zip(lists, read, strict=True)) == lists


def test_a_decimal_comma_runs_nothing_and_says_so_at_its_field(page):
    page.get_by_label("Computation").select_option("pws")
    for label, advice in [("Heights (m)", "two ways"), ("Frequency (Hz)", "with a point")]:
        field(page, label).fill("0,5")
        page.keyboard.press("Enter")
        expect(field(page, label)).to_have_accessible_description(re.compile(advice))
        expect(field(page, label)).to_be_focused()
    assert page.locator("#status").count() == 0
    field(page, "Frequency (Hz)").fill("6.78 MHz")
    field(page, "Heights (m)").fill("0.5")
    spec = submit(page)["spec"]
    assert (spec["frequency_hz"], spec["heights_m"]) == (6.78e6, [0.5])


def test_the_services_error_stands_at_its_field_and_the_keyboard_mends_it(page):
    turns = field(page, "Turns")
    turns.fill("0")
    field(page, "Name of the job").press("Enter")
    expect(turns).to_have_accessible_description(re.compile("greater than or equal to 1"))
    expect(turns).to_be_focused()
    page.keyboard.press("Backspace")
    page.keyboard.type("2\n")
    expect(page.locator("#status")).to_contain_text("succeeded")


def test_edits_outlast_another_kind_another_shape_and_a_reset(page):
    field(page, "Frequency (Hz)").fill("125 kHz")
    field(page, "Wire radius (m)").fill("0.5 mm")
    field(page, "Loop: type").select_option(label="Circle")
    page.get_by_label("Give Radius").select_option(label="Diameter (m)")
    field(page, "Diameter (m)").fill("8 cm")
    page.get_by_label("Give Voltage").select_option(label="Current (A)")
    field(page, "Current (A)").fill("20 - j10 mA")
    for kind in ("ring-array", "loop-field"):
        page.get_by_label("Computation").select_option(kind)
    press(page, "Reset to the example")
    expect(field(page, "Frequency (Hz)")).to_have_value("13.56 MHz")
    press(page, "Bring them back")
    spec = submit(page)["spec"]
    assert (spec["frequency_hz"], spec["drive"]["current_a"]) == (125e3, {"re": 0.02, "im": -0.01})
    assert (spec["loop"]["diameter_m"], spec["loop"]["wire_radius_m"]) == (0.08, 0.0005)


def test_no_choice_is_a_word_of_the_schema_and_the_main_ones_are_in_view(page):
    main = {"pws": ["Method", "Far field"], "etc-synthesis": ["Method", "Tolerances"]}
    kinds = page.get_by_label("Computation")
    for kind in kinds.evaluate("select => [...select.options].map((option) => option.value)"):
        kinds.select_option(kind)
        for label in main.get(kind, []):
            expect(field(page, label).first).to_be_in_viewport()
        page.evaluate(
            "document.querySelectorAll('.title input:not(:checked)').forEach(box => box.click())"
        )
        for text in page.locator("#fields option:not(.picker *)").all_text_contents():
            assert not re.search(r"(?i)\b(number|span|list|array|object|null|spec)\b|_", text)


def test_the_sketch_follows_the_typing(page):
    page.get_by_role("link", name="Geometry").click()
    drawn(page, "sketch")
    widest = "Math.max(...document.querySelector('#sketch .js-plotly-plot').layout.xaxis.range)"
    before = page.evaluate(widest)
    run(page)
    field(page, "Length (m)").fill("2 m")
    expect(page.locator("#sketch")).to_be_visible()
    page.wait_for_function(f"() => {widest} > {3 * before}")
    field(page, "Length (m)").fill("-2 m")
    expect(page.locator("#sketch-note")).to_contain_text("Loop › Length: ")


def test_numbers_become_a_sweep_that_reopens_as_it_was_typed(page, http):
    jobs.run(http, "loop-field", jobs.loop_spec(3))
    press(page, "Sweep Length")
    length = group(page, "Length (m)")
    for label, text in {"From (m)": "-10 cm", "To (m)": "20 cm", "Points": "2"}.items():
        field(length, label).fill(text)
    press(page, "Sweep z")
    press(page, "Sweep Value 2")
    field(page, "Value 2: spacing").select_option(label="these values")
    field(page, "Value 2 (m)").fill("4 cm, 6 cm")
    field(page, "hz").check()
    press(page, "Run a sweep of 4")
    expect(length).to_have_accessible_description(re.compile(r"-0\.1"))
    field(length, "From (m)").fill("10 cm")
    sweep = run(page)
    assert sweep["spec"]["keep"] == ["hz"]
    assert sweep["spec"]["vary"] == {
        "/loop/length_m": {"start": 0.1, "stop": 0.2, "count": 2},
        "/grid/z_m/1": [0.04, 0.06],
    }
    expect(page.locator(".answer dd").nth(1)).to_contain_text("at loop length 200 mm")
    drawn(page, "result")
    page.reload()
    expect(field(length, "From (m)")).to_have_value("100 mm")
    assert submit(page)["spec"] == sweep["spec"]


def test_weights_are_picked_from_the_jobs_that_have_them(page, http):
    design = jobs.run(http, "etc-synthesis?name=Lane 7", KINDS["etc-synthesis"].example)
    other = jobs.run(http, "loop-field", jobs.loop_spec(3))
    spec = {
        "weights": {"job_id": design["id"]},
        "link": KINDS["rfid-coverage"].example["link"],
    }
    covered = jobs.run(http, "rfid-coverage", spec | {"tag_heights_m": [1.5]})
    open_job(page, covered)
    expect(field(page, "Job").locator(":checked")).to_contain_text("Lane 7")
    assert field(page, "Job").locator(f"[value='{other['id']}']").count() == 0


def test_copied_requests_run(page):
    for label, command in [("curl", ["sh", "-c"]), ("Python", [sys.executable, "-c"])]:
        press(page, f"Copy as {label}")
        done = subprocess.run(
            [*command, page.locator("#snippet").inner_text()],
            capture_output=True,
            text=True,
            env=environment() | {"no_proxy": "127.0.0.1"},
        )
        assert "inductance_h" in done.stdout


def test_the_api_reference_loads_with_no_other_host(page):
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("/v1/loop-field").first).to_be_visible()


def test_a_browser_checks_for_newer_files_of_the_page(http):
    for path in ("/", "/static/app.js"):
        assert http.get(path).headers["cache-control"] == "no-cache"


def test_a_form_gives_back_whatever_spec_it_was_given(page):
    loop, synthesis = jobs.LOOP, KINDS["etc-synthesis"].example
    area = {"shape": "polygon", "vertices_m": [[-1, 2], [1, 2], [0, 1 / 3 + 4]]}
    trace = {"width_m": 5e-4, "thickness_m": 35e-6}
    coil = {"shape": "circle", "diameter_m": 0.1, "trace": trace, "center_m": [0, 0, 0.001]}
    values = {"re": [[1, None, 3]] * 3, "im": [[0, None, 1e-20]] * 3}
    scan = {"x_m": [0, 1, 2], "y_m": [0, 1, 2], "z_m": 1, "ex": values}
    ring = {"elements": 6, "radius_m": 0.3, "phase_deg": 10}
    cases = [
        ("loop-field", loop | {"loop": coil, "drive": {"power_w": 1, "loaded_q": 20}}),
        ("loop-field", loop | {"exposure": {"level_a_per_m": 2, "population": "occupational"}}),
        ("pws", {"scan": scan, "more_scans": [scan], "heights_m": [2], "far_field": {}}),
        ("etc-synthesis", synthesis | {"coverage": [synthesis["coverage"], area], "hardware": {}}),
        ("etc-synthesis", synthesis | {"array": {"positions_m": [[0, 0]]}, "edge_tolerance_m": 9}),
        ("ring-array", {"frequency_hz": 1e9, "focal_distance_m": 2, "rings": [ring]}),
    ]
    stored = [(kind, KINDS[kind].spec.model_validate(spec)) for kind, spec in cases]
    given = [(kind, spec.model_dump(mode="json")) for kind, spec in stored]
    for (kind, spec), back in zip(stored, page.evaluate(ROUND_TRIP, given), strict=True):
        again = KINDS[kind].spec.model_validate(back)
        # A population means nothing beside a level of one's own.
        unused = {"exposure": {"population"}}
        assert again.model_dump(exclude=unused) == spec.model_dump(exclude=unused)
