"""Take the README's picture of the viewer: ``python -m scripts.viewer_picture``."""

from pathlib import Path

from benchmarks.browsing import fresh_page, settle

ROOT = Path(__file__).parents[1]


def main() -> None:
    with fresh_page(width=1360, height=900) as (service, page):
        file = ROOT / "tests/data/nec/turned-loop.out"
        scan = service.http.post("/v1/scans", files={"file": (file.name, file.read_bytes())}).json()
        span = {"start": -0.18, "stop": 0.18, "count": 145}
        spec = {
            "scan": {"scan_id": scan["id"], "z_m": 0.01},
            "method": "equivalent-sources",
            "heights_m": [0.015, 0.02, 0.03, 0.05, 0.1],
            "grid": {"x_m": span, "y_m": span},
        }
        job = service.http.post(
            "/v1/pws",
            json=spec,
            params={"name": "Reader coil, from a scan at 1 cm"},
            headers={"Prefer": "wait=100"},
        ).json()
        page.evaluate("id => location.hash = id", job["id"])
        settle(page)
        viewer = page.locator(".nf-viewer")
        viewer.get_by_label("Height").fill("1")
        for label, option in {"Component": "Hz", "Cut": "Along x"}.items():
            viewer.get_by_label(label, exact=True).select_option(label=option)
            settle(page)
        for plot in viewer.get_by_role("application").all():
            plot.press("Home")
            plot.blur()
        page.screenshot(path=ROOT / "docs/viewer.png")


if __name__ == "__main__":
    main()
