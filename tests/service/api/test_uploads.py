import pytest

from nearfield import RequestError
from tests import patterns
from tests.layouts import CSV

FFD = patterns.ffd({5.8e9: patterns.huygens()})


@pytest.mark.parametrize(
    ("route", "other", "body"),
    [("scans", "patterns", CSV), ("patterns", "scans", FFD)],
    ids=["scan", "pattern"],
)
def test_an_upload_is_read_kept_and_deleted_under_its_own_route(http, route, other, body):
    upload = http.post(f"/v1/{route}", content=body)
    path, document = upload.headers["location"], upload.json()
    assert (upload.status_code, path) == (201, f"/v1/{route}/{document['id']}")
    assert http.get(path).json() == document
    assert http.get(f"/v1/{other}/{document['id']}").status_code == 404
    assert document["expires_at"] is not None
    assert http.put(f"{path}/expiry", json={"ttl_s": None}).json()["expires_at"] is None
    assert http.delete(path).status_code == 204
    assert http.get(path).status_code == 404


def test_a_folder_of_ports_is_one_pattern(client, tmp_path):
    for port in range(1, 71):
        (tmp_path / f"port{port}.ffd").write_bytes(FFD)
    (tmp_path / ".hidden").write_text("not a pattern")
    pattern = client.upload_pattern(tmp_path)
    assert pattern["ports"] == client.upload_pattern(*tmp_path.glob("*.ffd"))["ports"] == 70
    assert client.keep_pattern(pattern["id"])["expires_at"] is None
    client.delete_pattern(pattern["id"])
    with pytest.raises(RequestError, match="no pattern"):
        client.delete_pattern(pattern["id"])
