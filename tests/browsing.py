"""Chromium, and the steps that the tests of the page share."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from benchmarks.browsing import QUIET
from tests.programs import program

expect.set_options(timeout=60_000)

_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=QUIET) as browser,
    ):
        yield browser


def field(within, label):
    return within.get_by_label(label, exact=True).filter(visible=True)


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def drop(page, name, text):
    page.evaluate(_DROP, [name, text])


def submit(page):
    """Press Run, and give the job as the service accepted it."""
    with page.expect_response(
        lambda reply: reply.request.method == "POST" and not reply.url.endswith("/sketch")
    ) as replied:
        page.locator("#run").click()
    assert replied.value.ok, replied.value.text()
    expect(page).to_have_url(re.compile(f"#{replied.value.json()['id']}$"))
    return replied.value.json()


def run(page):
    job = submit(page)
    expect(page.locator("#status")).to_contain_text("succeeded")
    return job


def open_job(page, job):
    page.evaluate("id => location.hash = id", job["id"])
    expect(page.locator("#status")).to_contain_text("succeeded")


def drawn(page, view):
    """Wait for a view's first plot."""
    expect(page.locator(f"#{view} .nf-plot .main-svg").first).to_be_visible()
