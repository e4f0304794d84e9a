"""The viewer alone in Chromium, for its benchmark and its tests."""

from collections.abc import Mapping
from typing import Any

from playwright.sync_api import Page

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


def mount(page: Page, record: Mapping[str, Any]) -> None:
    """Show a job or an upload in place of the rest of the page."""
    page.evaluate(_MOUNT, record)


def settle(page: Page) -> None:
    """Wait until what was last asked for is drawn."""
    page.locator(".nf-viewer[aria-busy=false]").wait_for()
