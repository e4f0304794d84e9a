import re

import pytest
from playwright.sync_api import expect

from nearfield import Result
from tests import jobs
from tests.browsing import drawn, field, open_job, press, run, submit
from worker.contract.headline import answers
from worker.kinds import KINDS

CLIPPED = """() => [...document.querySelectorAll("#job :is(.table, dl, dd, td)")]
    .filter((node) => node.scrollWidth > node.clientWidth + 1).map((node) => node.textContent)"""
UNFOLD = "document.querySelectorAll('#job details').forEach((part) => part.open = true)"


@pytest.mark.parametrize("kind", [name for name in KINDS if name != "sweep"])
def test_each_kind_runs_its_example_fits_a_phone_and_reopens(page, http, kind):
    expected = KINDS[kind].spec.model_validate(KINDS[kind].example).model_dump(mode="json")
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name="Inputs").click()
    page.get_by_label("Computation").select_option(kind)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    job = run(page)
    assert job["spec"] == expected
    summary = http.get(job["links"]["self"]).json()["summary"]
    labels = [each.label for each in answers(KINDS[kind].headline, summary)]
    expect(page.locator(".answer dt")).to_have_text(labels)
    expect(page.locator(".answer .value").first).to_be_in_viewport()
    drawn(page, "result")
    while page.locator("#job details:not([open]), #job details > div:empty").count():
        page.evaluate(UNFOLD)
    page.wait_for_function(f"() => !({CLIPPED})().length")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.set_viewport_size({"width": 1280, "height": 900})
    field(page, "Frequency (Hz)").first.fill("1 GHz")
    press(page, "Restore them")
    assert submit(page)["spec"] == expected


def test_a_result_leads_with_its_answer_its_error_and_its_warnings(page, http):
    job = jobs.run(http, "pws", KINDS["pws"].example | {"heights_m": [0.5]})
    open_job(page, job)
    [plane] = job["summary"]["planes"]
    texts = [f"{1e6 * plane['peak']:.4g} µA/m", f"± {100 * plane['estimated_error']:.3g} %"]
    expect(page.locator(".answer dd")).to_have_text(texts)
    warnings = page.get_by_role("list", name="Warnings").get_by_role("listitem")
    expect(warnings).to_contain_text([warning["message"][:20] for warning in job["warnings"]])
    expect(warnings.first).to_be_in_viewport()


def test_a_long_table_is_folded_and_every_format_downloads(page, http):
    open_job(page, jobs.run(http, "loop-field", jobs.loop_spec(3, 120)))
    expect(page.locator(".answer")).to_contain_text("443.6 nH")
    rows = page.locator("#job tbody tr")
    assert rows.count() == 0
    page.get_by_text("120 rows").click()
    press(page, "Show more of the 120")
    expect(rows).to_have_count(120)
    saved = {}
    for button in page.get_by_role("group", name="Download").get_by_role("button").all():
        with page.expect_download() as download:
            button.click()
        saved[download.value.suggested_filename.rpartition(".")[2]] = download.value.path()
    assert saved.keys() == {"json", "npz", "mat", "csv", "html", "vtk"}
    assert Result.load(saved["npz"])["hz"].shape == (120, 3, 3)


def test_a_job_is_named_found_kept_renamed_and_deleted(page, http):
    name = "<b>Coil</b> & “B” #1?"
    field(page, "Name of the job").fill(name)
    path = f"/v1/jobs/{run(page)['id']}"
    jobs.run(http, "loop-field?name=another", jobs.loop_spec(3))
    page.get_by_role("link", name="Jobs").press("Enter")
    expect(page.get_by_role("heading", name="Jobs")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.type("</B> &")
    row = page.locator("#job-list li")
    expect(row).to_have_count(1)
    expect(row).to_contain_text("Expires in 7 days")
    row.get_by_role("button", name="Keep").press("Enter")
    expect(row.get_by_role("button", name="Let expire")).to_be_focused()
    assert http.get(path).json()["expires_at"] is None

    row.get_by_role("link", name=name).click()
    expect(page.locator("#job .lifetime")).to_contain_text("Kept")
    press(page, "Rename")
    page.keyboard.type("Coil C\n")
    expect(page.locator("#job h2")).to_have_text("Coil C")
    for answer, status in [("dismiss", 200), ("accept", 404)]:
        page.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        press(page, "Delete: Coil C")
        expect(page.locator("#job h2")).to_have_text("Coil C" if status == 200 else "No result")
        assert http.get(path).status_code == status


def test_a_running_job_is_cancelled(page, http):
    job_id = jobs.submit(http, "loop-field?name=slow", jobs.slow_spec(60))
    page.evaluate("id => location.hash = id", job_id)
    press(page, "Cancel: slow")
    expect(page.locator("#status")).to_contain_text("cancelled")
    assert jobs.end(http, job_id)["status"] == "cancelled"


def test_two_jobs_are_compared(page, http):
    example = KINDS["ring-array"].example | {"plane_samples": 21}
    near, far = (
        jobs.run(http, f"ring-array?name=focus {size}", example | {"focal_distance_wl": size})
        for size in (5, 6)
    )
    page.get_by_role("link", name="Jobs").click()
    for job in (near, far):
        field(page, f"Compare: {job['name']}").check()
    press(page, "Compare the two")
    inputs, answers = (page.locator("#compare tbody").nth(place) for place in (0, 1))
    expect(inputs.locator("th, td")).to_have_text(["Focal distance", "5 λ", "6 λ"])
    depths = [job["summary"]["depth_of_field_m"] * 1e3 for job in (near, far)]
    cells = [f"{depth:.4g} mm" for depth in depths] + [f"+{depths[1] - depths[0]:.4g} mm"]
    expect(answers).to_contain_text("".join(cells))
    expect(page.locator("#compare .nf-legend").first).to_contain_text(re.compile("A: .*B: "))
