"""What a step in the viewer costs on 100 MB results: ``python -m benchmarks.viewer``."""

import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Page

from benchmarks.browsing import fresh_page, mount, settle
from benchmarks.running import Service
from worker.kinds import KINDS

_STEPS = 9
_TIME_A_STEP = """async ([selector, key]) => {
  const viewer = document.querySelector(".nf-viewer");
  const control = viewer.querySelector(selector);
  const frame = () => new Promise(requestAnimationFrame);
  performance.clearResourceTimings();
  const start = performance.now();
  if (key) control.dispatchEvent(new KeyboardEvent("keydown", { key }));
  else {
    control.stepUp();
    control.dispatchEvent(new Event("input"));
  }
  do await frame(); while (viewer.ariaBusy === "true");
  await frame();
  const reply = performance.getEntriesByType("resource").find(({ name }) => /=json/.test(name));
  return [reply.encodedBodySize / 1e3, reply.duration, performance.now() - start];
}"""


def _job(service: Service, side: int, heights: int) -> dict[str, Any]:
    span = {"start": -0.2, "stop": 0.2, "count": side}
    z = [0.01 + 0.002 * place for place in range(heights)]
    spec = {**KINDS["loop-field"].example, "grid": {"x_m": span, "y_m": span, "z_m": z}}
    reply = service.http.post("/v1/loop-field", json=spec, headers={"Prefer": "wait=100"})
    return reply.raise_for_status().json()


@contextmanager
def _others_waits(service: Service) -> Iterator[list[float]]:
    """The times that another client's requests take meanwhile."""
    waits, done = list[float](), threading.Event()

    def ask() -> None:
        while not done.wait(0.03):
            waits.append(1e3 * service.http.get("/v1/jobs?limit=1").elapsed.total_seconds())

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield waits
    finally:
        done.set()
        thread.join()


def _line(service: Service, page: Page, name: str, whole_ms: float, keys: str = "") -> str:
    """Steps of the slider, or else presses of keys on the map."""
    steps = [(".nf-plot", key) for key in keys] or [(".nf-slider input", "")] * _STEPS
    with _others_waits(service) as waits:
        costs = [page.evaluate(_TIME_A_STEP, list(step)) for step in steps]
    size, reply, drawn = map(statistics.median, zip(*costs, strict=True))
    return (
        f"| {name} | {size:.0f} | {reply:.0f} | {drawn:.0f} | {drawn / whole_ms:.2f} "
        f"| {max(waits):.0f} |"
    )


def _download_ms(service: Service, job: dict[str, Any]) -> float:
    start = time.perf_counter()
    service.http.get(job["links"]["result"], params={"format": "npz"}).raise_for_status()
    return 1e3 * (time.perf_counter() - start)


def main() -> None:
    print("| Step | kB | ms to the reply | ms until drawn | Against a download | Others' ms |")
    print("|---" * 6 + "|")
    with fresh_page(width=1280, height=900) as (service, page):
        stack = _job(service, 229, 40)
        whole = _download_ms(service, stack)
        mount(page, stack)
        print(_line(service, page, "Slider, 40 × 229 × 229", whole))
        page.get_by_label("Show", exact=True).select_option(label="Field")
        settle(page)
        print(_line(service, page, "The same in the figure of four maps", whole))
        mount(page, _job(service, 457, 10))
        print(_line(service, page, "Slider, 10 × 457 × 457", whole))
        mount(page, _job(service, 1444, 1))
        print(_line(service, page, "Zoom, 1444 × 1444", whole, "+++"))


if __name__ == "__main__":
    main()
