"""The viewer in Chromium, for its benchmark, its tests and its picture."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from benchmarks.running import Service

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
]
"""Chromium's arguments, with which it calls no host of its own accord."""

_MOUNT = """async (record) => {
  const { mountViewer } = await import("./static/viewer/index.js");
  for (const part of document.body.children) part.style.display = "none";
  document.querySelector("#alone")?.remove();
  const host = Object.assign(document.createElement("div"), { id: "alone" });
  document.body.append(host);
  await mountViewer(host, record);
}"""


@contextmanager
def fresh_page(*, width: int, height: int) -> Iterator[tuple[Service, Page]]:
    """A service of its own, and its page."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), stop_grace_s=0) as service,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET) as browser,
    ):
        page = browser.new_page(viewport={"width": width, "height": height})
        page.goto(service.url)
        yield service, page


def mount(page: Page, record: Mapping[str, Any]) -> None:
    """Show a job or an upload in place of the rest of the page."""
    page.evaluate(_MOUNT, record)


def settle(page: Page) -> None:
    """Wait until what was last asked for is drawn."""
    page.locator(".nf-viewer[aria-busy=false]").wait_for()
