import base64
from html.parser import HTMLParser

import numpy as np
import pytest

import nearfield
from service.output.report import as_html, figures_reported
from worker.kinds import KINDS

MARKUP = '<img src=x onerror="alert(1)"> {{ 7 * 7 }} & </title><script>'
AXIS = {"start": -0.1, "stop": 0.1, "count": 9}
LOOP = KINDS["loop-field"].example | {"grid": {"x_m": AXIS, "y_m": AXIS, "z_m": 0.05}}


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.text, self.tags, self.addresses = "", set(), []
        self.feed(data.decode())
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f" {data}"


def test_a_report_stands_alone_and_its_users_text_stays_text(client, http, nec_dir):
    scan = client.upload(("<b>loop.out", (nec_dir / "square-loop.out").read_bytes()))
    spec = {"scan": {"scan_id": scan["id"], "z_m": 0.01}, "heights_m": [0.0512345]}
    job = client.wait(client.submit("pws", spec, name="An earlier name"))
    client.rename(job, MARKUP)
    page = Page(client.download(job, "html"))
    assert page.text.count(MARKUP) == 2
    assert not page.tags & {"script", "b", "link"}
    told = (
        "From <b>loop.out",
        "51.2345 mm",
        "beside the scan is taken as zero",
        f"numpy {np.__version__}",
    )
    assert all(text in page.text for text in (*told, *(w["message"] for w in job["warnings"])))
    picture = base64.b64encode(client.figure(job, "field-0")).decode()
    assert page.addresses == [f"data:image/png;base64,{picture}"]
    for accept, media in (("text/html", "text/html"), ("text/html,*/*;q=0.8", "application/json")):
        reply = http.get(job["links"]["result"], headers={"Accept": accept})
        assert reply.headers["content-type"].startswith(media)


def test_a_scan_has_a_report(client):
    rows = "".join(f"{x},{y},{-40 - x - y}\n" for x in range(4) for y in range(3))
    scan = client.upload(("<i>map.csv", f"x (mm),y (mm),level (dBm)\n{rows}".encode()))
    page = Page(client.download(scan, "html"))
    assert all(text in page.text for text in ("<i>map.csv", *scan["assumed"], *scan["understood"]))
    assert len(page.addresses) == 1


def test_a_result_is_saved_in_the_format_of_its_suffix_with_no_server(tmp_path):
    nearfield.run("loop-field", LOOP, name="Coil B").save(tmp_path / "loop.npz")
    result = nearfield.Result.load(tmp_path / "loop.npz")
    starts = {"HTML": b"<!doctype", "vtk": b"# vtk", "csv": b"x_m,", "mat": b"MATLAB", "json": b"{"}
    for suffix, start in starts.items():
        result.save(tmp_path / f"loop.{suffix}")
        assert (tmp_path / f"loop.{suffix}").read_bytes().startswith(start)
    text = Page((tmp_path / "loop.HTML").read_bytes()).text
    assert all(words in text for words in ("Coil B", "inductance 443.6 nH", "wire radius 1.25 mm"))
    with pytest.raises(nearfield.NearfieldError, match=".npz, .html, .vtk"):
        result.save(tmp_path / "loop.pdf")


def test_a_huge_result_has_a_small_report():
    grid = {"x_m": [0, 0.1], "y_m": [0, 0.1], "z_m": np.linspace(0.01, 1, 5000).tolist()}
    result = KINDS["loop-field"].compute(LOOP | {"grid": grid})
    report = as_html(result, {})
    assert len(report) < 20_000
    assert all(text in Page(report).text for text in ("5000 values", "4960 more row(s)"))
    reported = ["field-0", "field-2512", "field-4999", "field-section"]
    assert figures_reported(result.meta["figures"]) == reported
    assert len(figures_reported([f"n{n}" for n in range(99)])) == 16


ROAD = {"road": {"polarization": "vertical"}}


@pytest.mark.parametrize(
    ("kind", "changes", "without", "with_them"),
    [
        ("loop-field", {"metal_z_m": -0.1}, "alone in air", "perfectly conducting"),
        ("loop-field", {"current": "solved"}, "the same all along", "thin-wire equation"),
        ("loop-field", {"drive": {"power_w": 1, "loaded_q": 9}}, "ideal source", "and matched"),
        ("pws", {"padding": 1}, "taken as zero", "repeat without end"),
        ("pws", {"method": "equivalent-sources"}, "taken as zero", "sheet of currents"),
        ("ring-array", {"medium": {"conductivity_s_per_m": 1}}, "free space", "fills all space"),
        ("etc-synthesis", {"method": "published"}, "own distance", "far field"),
        ("etc-synthesis", {"tolerances": {"tilt_deg": 1}}, "exactly the given", "tolerances"),
        ("etc-synthesis", ROAD, "reflection is left out", "vertical polarisation"),
        ("rfid-coverage", ROAD, "reflection is left out", "vertical polarisation"),
        ("rfid-design", {"element": {"type": "cosine"}}, "two-slot patch", "cos θ"),
    ],
)
def test_the_assumptions_follow_the_spec(kind, changes, without, with_them):
    kind = KINDS[kind]
    before, after = (
        " ".join(kind.assumptions(kind.spec.model_validate(kind.example | more), None))
        for more in ({}, changes)
    )
    assert (without in before, with_them in before) == (True, False)
    assert (without in after, with_them in after) == (False, True)


def test_a_sweep_tells_which_assumptions_hold_for_only_some_members():
    spec = KINDS["sweep"].spec(
        kind="ring-array",
        spec=KINDS["ring-array"].example,
        vary={"/medium/relative_permittivity": [4, 1, 2]},
    )
    stated = list(KINDS["sweep"].assumptions(spec, None))
    assert "In some members: The array is alone in free space, with no ground plane." in stated
    assert "The elements do not couple, and each has exactly its weight." in stated


def test_a_sweeps_report_tells_where_each_number_is_highest():
    vary = {"/loop/wire_radius_m": [0.00125, 0.002]}
    result = KINDS["sweep"].compute({"kind": "loop-field", "spec": LOOP, "vary": vary})
    text = Page(as_html(result, {})).text
    assert "Highest inductance 443.6 nH at loop wire radius 1.25 mm" in text
    assert "443.6 nH loop wire radius 1.25 mm" in text
