from pathlib import Path

from nearfield.specs import with_uploads


def test_every_file_that_a_request_names_is_uploaded_with_its_own_options():
    calls = []

    def upload(upload_type, paths, options):
        calls.append((upload_type, [path.as_posix() for path in paths], options))
        return f"id{len(calls)}"

    spec = {
        "scan": "a.csv",
        "more_scans": [{"file": ["b.csv", "c.csv"], "z_m": 0.02, "rms": True}, {"job_id": "j"}],
        "element": {"type": "pattern", "file": "d.ffd", "ports": [2, 1], "scaled_to_hz": 1e9},
    }
    assert with_uploads(spec, Path("in"), upload) == {
        "scan": {"scan_id": "id1"},
        "more_scans": [{"scan_id": "id2", "z_m": 0.02}, {"job_id": "j"}],
        "element": {"type": "pattern", "ports": [2, 1], "pattern_id": "id3"},
    }
    assert calls == [
        ("scan", ["in/a.csv"], {}),
        ("scan", ["in/b.csv", "in/c.csv"], {"rms": True}),
        ("pattern", ["in/d.ffd"], {"scaled_to_hz": 1e9}),
    ]
