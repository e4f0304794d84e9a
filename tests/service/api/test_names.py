import uuid

import pytest

import nearfield
from nearfield import RequestError
from tests.jobs import loop_spec
from tests.layouts import CSV, HERTZ

SMALL = loop_spec(3)
SPEC = {"frequency_hz": HERTZ, "heights_m": 0.03}


def test_a_job_is_named_found_and_renamed(client):
    word = uuid.uuid4().hex
    name = f'Größe <b>"{word}"</b>,"warnings":'
    result = client.run("loop-field", SMALL, name=name)
    job = client.job(result.job_id)
    assert job["name"] == result.meta["name"] == name
    assert job["summary"] == result.summary
    assert [each["id"] for each in client.jobs(name=f'GRÖSSE <B>"{word}')] == [job["id"]]
    assert client.rename(job, "Coil B")["name"] == "Coil B"
    assert not list(client.jobs(name=word))
    assert client.result(job, arrays=["hz"]).meta["name"] == "Coil B"
    assert client.rename(job, None)["name"] is None


@pytest.mark.parametrize("name", ["x" * 201, "two\nlines", "\x1b[31m"])
def test_a_name_is_one_short_line(client, name):
    with pytest.raises(RequestError, match="name"):
        client.submit("loop-field", SMALL, name=name)
    with pytest.raises(RequestError, match="name"):
        client.rename(client.submit("loop-field", SMALL), name)


def test_a_job_shows_its_files_through_earlier_jobs_and_after_they_are_gone(client, tmp_path):
    path = tmp_path / f"Prüfling {uuid.uuid4().hex}.csv"
    path.write_text(CSV)
    scan = client.upload(path)
    first = client.run("pws", {**SPEC, "scan": {"scan_id": scan["id"]}})
    client.delete_scan(scan["id"])
    second = client.run("pws", {"scan": {"job_id": first.job_id}, "heights_m": 0.04})
    found = list(client.jobs(name=path.stem))
    assert [job["id"] for job in found] == [second.job_id, first.job_id]
    assert [job["files"] for job in found] == [[path.name]] * 2
    here = nearfield.run("pws", {**SPEC, "scan": path}, name="here")
    assert (here.meta["name"], here.meta["files"]) == ("here", [path.name])


def test_uploads_are_listed_from_the_newest(http):
    ids = [http.post("/v1/scans", files={"file": (n, CSV)}).json()["id"] for n in ("a", "b")]
    listed = http.get("/v1/scans", params={"limit": 2}).json()["scans"]
    assert [(each["id"], each["files"]) for each in listed] == [(ids[1], ["b"]), (ids[0], ["a"])]
    assert not {each["id"] for each in http.get("/v1/patterns").json()["patterns"]} & set(ids)
