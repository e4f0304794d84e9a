import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.running import Service, environment
from nearfield import Result
from tests.layouts import CSV, MAGNITUDES
from tests.programs import program
from worker.kinds import KINDS

KEY = "the-labs-own-key"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=QUIET) as running,
    ):
        yield running


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("page"), api_key=KEY, stop_grace_s=0) as running:
        yield running


@pytest.fixture
def page(browser, service):
    """The page after the key is typed in. It must raise no error and call no other host."""
    faults = []
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda request: (
                service.url in request.url
                or request.url.startswith("data:")
                or faults.append(request.url)
            ),
        )
        page.goto(service.url)
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")
        expect(page.get_by_label("Computation")).to_be_visible()
        yield page
    assert faults == []


def run(page):
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#status")).to_contain_text("succeeded")
    expect(page.locator("figure img")).not_to_have_js_property("naturalWidth", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_each_form_holds_its_example_and_reopens_its_job(page, http, kind):
    expected = KINDS[kind].spec.model_validate(KINDS[kind].example).model_dump(mode="json")
    page.get_by_label("Computation").select_option(kind)
    run(page)
    assert http.get(f"/v1/jobs/{page.url.partition('#')[2]}").json()["spec"] == expected
    page.reload()
    expect(page.locator("#status")).to_contain_text(f"{kind}: succeeded")
    with page.expect_response(f"**/v1/{kind}") as again:
        page.get_by_role("button", name="Run", exact=True).click()
    assert again.value.json()["spec"] == expected


def test_an_error_stands_beside_its_field_and_the_keyboard_mends_it(page):
    radius = page.get_by_label("Wire radius (m)")
    radius.fill("thin")
    page.keyboard.press("Enter")
    expect(radius).to_have_accessible_description(re.compile("valid number"))
    expect(radius).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("1e-3\n")
    expect(page.locator("#status")).to_contain_text("succeeded")


def test_a_hostile_file_name_is_plain_text_and_a_refusal_can_be_settled(page):
    name = "<img src=x onerror=alert(1)>.csv"
    page.get_by_label("Computation").select_option("pws")
    page.locator("#files").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": CSV.replace(" [mm]", "").encode()}
    )
    expect(page.locator("#scan")).to_contain_text(f"{name}: The file does not say the unit")
    page.get_by_label("Length unit").select_option("mm")
    page.locator("#upload-options").get_by_label("Frequency (Hz)").fill("2.45e9")
    page.get_by_role("button", name="Read the file again").click()
    expect(page.locator("#scan")).to_contain_text(f"{name}, read as table")
    assert page.locator("#scan img").count() == 0
    run(page)


def test_a_scan_of_levels_is_shown_as_soon_as_it_is_read(page):
    [(name, text)] = MAGNITUDES["a trace a row"][0].items()
    page.get_by_label("Computation").select_option("pws")
    page.locator("#files").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )
    expect(page.locator("#outcome")).to_contain_text("dBm")
    page.get_by_role("button", name="plane-1").click()
    expect(page.get_by_alt_text("Figure plane-1 of this scan")).to_be_visible()


def test_a_result_downloads_and_copied_requests_run(page):
    run(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="NPZ").click()
    assert Result.load(download.value.path())["hz"].shape == (3, 41, 41)
    for label, command in [("curl", ["sh", "-c"]), ("Python", [sys.executable, "-c"])]:
        page.get_by_role("button", name=f"Copy as {label}").click()
        snippet = page.locator("#snippet").inner_text()
        done = subprocess.run(
            [*command, snippet],
            capture_output=True,
            text=True,
            env=environment(api_key=KEY) | {"no_proxy": "127.0.0.1"},
        )
        assert KEY not in snippet
        assert "inductance_h" in done.stdout


def test_a_narrow_screen_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_label("Computation").select_option("etc-synthesis")
    run(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_api_reference_loads_with_no_other_host(page):
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("/v1/loop-field").first).to_be_visible()
