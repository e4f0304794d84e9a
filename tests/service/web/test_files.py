import re

import pytest
from playwright.sync_api import expect

from nfcore import InputError
from nfcore.scans import read_scan
from tests import jobs, patterns
from tests.browsing import drawn, drop, field, group, press, run, submit
from tests.layouts import BENCH, CSV, MAGNITUDES

NO_UNIT = CSV.replace(" [mm]", "")
ASKED = """async (problems) => {
    const { askedFor } = await import("./static/views/questions.js");
    return problems.map((problem) => askedFor("scan", problem));
}"""


def read_as(page, name):
    expect(page.locator("#upload h2")).to_have_text(name)


@pytest.mark.parametrize("width", [1280, 390])
def test_a_refused_file_stops_run_and_its_question_is_in_view(page, width):
    page.set_viewport_size({"width": width, "height": 700})
    name = "<img src=x onerror=alert(1)>.csv"
    page.get_by_role("link", name=re.compile("Geometry|Inputs")).click()
    page.locator("#reset").scroll_into_view_if_needed()
    drop(page, name, NO_UNIT)
    question = page.locator("#reading")
    expect(question).to_contain_text(f"{name} needs an answer")
    page.get_by_role("link", name=re.compile("Geometry|Inputs")).click()
    press(page, "Run")
    expect(question.get_by_text("Nothing was run")).to_be_in_viewport()
    expect(question.get_by_text("does not say the unit")).to_be_in_viewport()
    expect(question.locator(":is(input, select):visible")).to_have_count(1)
    expect(field(page, "Length unit")).to_be_focused()
    assert page.locator("#status").count() == 0
    page.keyboard.type("mm")
    press(page, "Read it again")
    read_as(page, name)
    drawn(page, "upload")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_nothing_that_was_said_of_one_file_holds_for_the_next(page, http):
    drop(page, "first.csv", NO_UNIT)
    field(page, "Length unit").select_option("mm")
    press(page, "Read it again")
    field(page.locator("#upload"), "Frequency (Hz)").fill("2.45 GHz")
    page.keyboard.press("Enter")
    frequency = field(page.locator("#fields"), "Frequency (Hz)")
    expect(frequency.locator(":checked")).to_have_text("2.45 GHz")
    first = submit(page)["spec"]
    assert first["frequency_hz"] == 2.45e9

    with page.expect_response("**/v1/scans?*") as second:
        drop(page, "second.csv", CSV)
    read_as(page, "second.csv")
    assert second.value.json()["planes"][0]["frequency_hz"] is None
    press(page, "Run")
    expect(frequency).to_have_accessible_description(re.compile("does not say its frequency"))

    field(page, "File").select_option(first["scan"]["scan_id"])
    expect(frequency.locator(":checked")).to_have_text("2.45 GHz")
    field(page, "File").select_option(second.value.json()["id"])
    expect(frequency).to_have_value("")


def test_each_question_gets_the_fields_that_answer_it(page):
    expected = {
        "a matrix a file": ["length_unit"],
        "a bare matrix": ["x_m", "y_m"],
        "touchstone": ["field", "component"],
        "touchstone in turn": ["x_m", "y_m", "name_pattern"],
        "a trace of bins": ["columns", "sweep_hz"],
    }
    problems = []
    for files, _ in map(BENCH.get, expected):
        with pytest.raises(InputError) as refusal:
            read_scan([text.encode() for text in files.values()], names=list(files))
        problems.append({"code": refusal.value.code, "message": str(refusal.value), "errors": []})
    assert page.evaluate(ASKED, problems) == list(expected.values())


def test_the_walk_throughs_steps_give_its_distance(page, http, nec_dir):
    loop = http.get(jobs.run(http, "loop-field", jobs.LOOP)["links"]["result"] + "?format=npz")
    file = {"name": "result.npz", "mimeType": "application/zip", "buffer": loop.content}
    page.locator("#chooser").set_input_files(file)
    drawn(page, "upload")
    page.get_by_role("checkbox", name="Exposure").check()
    spec = run(page)["spec"]
    assert (spec["scan"]["z_m"], spec["exposure"]["standard"]) == (0.01, "icnirp-1998")
    expect(page.locator(".answer")).to_contain_text(re.compile(r"4[89]\.\d+\smm"))
    expect(field(page, "Show")).to_contain_text("Exposure")

    page.get_by_role("checkbox", name="Reference").check()
    reference = group(page, "Reference")
    with page.expect_file_chooser() as dialog:
        press(reference, "Upload a scan")
    dialog.value.set_files(nec_dir / "square-loop.out")
    field(reference, "Plane").select_option(label="H at z = 50 mm")
    checked = submit(page)["spec"]
    assert (checked["scan"], checked["reference"]["z_m"]) == (spec["scan"], 0.05)
    assert checked["reference"]["scan_id"] != spec["scan"]["scan_id"]


def test_a_plane_of_an_earlier_job_is_picked_from_lists(page, http):
    loop = jobs.run(http, "loop-field", jobs.loop_spec(11, 2, frequency_hz=6.78e6))
    page.get_by_label("Computation").select_option("pws")
    field(page, "Scan: type").select_option(label="From an earlier job")
    field(page, "Job").select_option(loop["id"])
    field(page, "Plane").select_option(label="H at z = 10 mm")
    spec = submit(page)["spec"]
    assert (spec["scan"]["job_id"], spec["scan"]["z_m"]) == (loop["id"], 0.01)
    assert spec["frequency_hz"] == 6.78e6


def test_a_scans_frequencies_are_listed_and_can_all_be_run(page):
    header, *rows = CSV.splitlines()
    lines = [f"{row},{megahertz}" for megahertz in (100, 200) for row in rows]
    drop(page, "two.csv", "\n".join([f"{header},Freq (MHz)", *lines]))
    read_as(page, "two.csv")
    frequency = field(page, "Frequency (Hz)")
    expect(frequency.locator(":checked")).to_have_text("100 MHz")
    frequency.select_option(label="200 MHz")
    assert submit(page)["spec"]["frequency_hz"] == 2e8
    frequency.select_option(label="All frequencies, as a sweep")
    assert run(page)["spec"]["vary"] == {"/frequency_hz": "all"}
    page.reload()
    expect(frequency).to_have_value("all")


def test_a_scan_of_levels_is_shown_with_its_peaks_and_can_be_deleted(page):
    [text] = MAGNITUDES["a trace a row"][0].values()
    drop(page, "levels.csv", text)
    drawn(page, "upload")
    expect(page.locator("#upload table").first).to_contain_text(re.compile(r"2.45\sGHz.*dBm"))
    page.once("dialog", lambda dialog: dialog.accept())
    press(page.locator("#upload"), "Delete: levels.csv")
    expect(page.locator("#files")).not_to_contain_text("levels.csv")


def test_a_dropped_pattern_becomes_the_element_of_the_design_on_show(page):
    page.get_by_label("Computation").select_option("rfid-coverage")
    field(page, "Tag heights (m)").fill("1.2")
    sphere = patterns.THETA, patterns.PHI
    drop(page, "patch.ffe", patterns.ffe({920e6: patterns.huygens(*sphere)}, *sphere).decode())
    drawn(page, "upload")
    expect(field(page, "Pattern").locator(":checked")).to_contain_text("patch.ffe")
    job = submit(page)
    assert (job["files"], job["spec"]["tag_heights_m"]) == (["patch.ffe"], [1.2])
