"""Behind nginx, under a path prefix that it strips or passes on."""

import re
from urllib.parse import urljoin

import httpx
import pytest
from playwright.sync_api import expect

from benchmarks.cluster import free_port
from benchmarks.running import Command, eventually
from nearfield import Client
from tests.browsing import chromium, drawn, drop, press, run
from tests.jobs import KEY, LOOP, PREFIX, WAIT
from tests.layouts import CSV
from tests.programs import program

SERVER = """server {{
    listen 127.0.0.1:{port};
    location {prefix} {{ proxy_pass {target}; proxy_set_header Host $http_host; }}
    location / {{ return 404; }}
}}"""


@pytest.fixture(scope="module")
def origins(keyed_service, tmp_path_factory):
    nginx, folder = program("nginx"), tmp_path_factory.mktemp("proxy")
    ports = {"stripped": free_port(), "passed on": free_port()}
    servers = [
        SERVER.format(port=ports["stripped"], prefix=f"{PREFIX}/", target=f"{keyed_service.url}/"),
        SERVER.format(port=ports["passed on"], prefix=PREFIX, target=keyed_service.url),
    ]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; proxy_buffering off; {scratch} {''.join(servers)} }}"
    )
    arguments = [nginx, "-p", str(folder), "-c", "nginx.conf", "-e", "stderr"]
    proxy = Command(arguments, folder / "nginx.log")
    yield {name: f"http://127.0.0.1:{port}" for name, port in ports.items()}
    proxy.stop()


@pytest.fixture(params=["stripped", "passed on"])
def http(request, origins):
    with httpx.Client(
        base_url=origins[request.param], headers={"X-API-Key": KEY}, trust_env=False, timeout=120
    ) as client:
        eventually(lambda: client.get(f"{PREFIX}/readyz").is_success)
        yield client


def test_every_link_and_location_leads_through_the_proxy(http):
    job = http.post(f"{PREFIX}/v1/loop-field", json=LOOP, headers=WAIT)
    scan = http.post(f"{PREFIX}/v1/scans", files={"file": CSV})
    links = job.json()["links"]
    for link in (
        *(reply.headers["location"] for reply in (job, scan)),
        *(links[name] for name in ("self", "events", "result")),
        *(next(iter(links[name].values())) for name in ("figures", "tables")),
        *(scan.json()["links"][name] for name in ("self", "result")),
        http.get(f"{PREFIX}/v1/jobs/").headers["location"],
    ):
        assert http.get(link).status_code == 200, link
    assert http.get(f"{PREFIX}/v1/jobs").json()["jobs"][0]["links"] == links
    assert links["result"] in http.get(links["events"]).text
    with Client(f"{http.base_url}{PREFIX}", KEY) as client:
        assert client.run("loop-field", LOOP)["hz"].any()


def test_the_pages_and_their_files_need_no_key_and_all_else_does(http):
    del http.headers["X-API-Key"]
    for page in (f"{PREFIX}/", f"{PREFIX}/docs"):
        found = re.findall(r"""(?:href=|src=|url: )["']([^"':]+)["']""", http.get(page).text)
        assert len(found) >= 3
        assert {http.get(urljoin(page, link)).status_code for link in found} == {200}
    assert http.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]
    for path in ("/v1/jobs", f"{PREFIX}/v1/jobs", "/metrics"):
        assert http.get(PREFIX + path).status_code == 401


@pytest.mark.slow
def test_the_page_asks_for_the_key_and_then_works(origins):
    with chromium() as browser:
        page = browser.new_page()
        page.goto(f"{origins['stripped']}{PREFIX}/")
        page.get_by_label("API key").fill("another")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_have_text("That key is not right.")
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")
        drawn(page, "sketch")
        run(page)
        drawn(page, "result")
        with page.expect_download():
            press(page, "CSV of hx")
        press(page, "Copy as curl")
        expect(page.locator("#snippet")).to_contain_text(f"{PREFIX}/v1/loop-field")
        expect(page.locator("#snippet")).to_contain_text("Bearer $NEARFIELD_API_KEY")
        drop(page, "scan.csv", CSV)
        drawn(page, "upload")
