"""Write the fixture of a new stored format: ``python -m tests.freeze_format``."""

import base64
import gzip
import hashlib
import json
import tempfile
from pathlib import Path

from benchmarks.running import Service
from tests import patterns
from tests.jobs import WAIT, loop_spec, submit
from tests.layouts import CSV, MAGNITUDES
from worker.kinds import KINDS
from worker.store import FORMAT_VERSION

TINY = {"grid": {"x_m": [0, 1], "y_m": [0, 1]}}
LEVELS = MAGNITUDES["a level a point"][0]
SPECS = [
    ("loop-field", loop_spec(3, exposure={"standard": "fcc"})),
    ("pws", {"heights_m": 0.05}),
    ("pws", {"heights_m": 0.05, "method": "equivalent-sources"}),
    ("ring-array", {"plane_samples": 3}),
    ("etc-synthesis", {"grid": {"x_count": 3, "y_count": 3}}),
    ("etc-synthesis", {"array": {"nx": 1, "ny": 1, "dx_wl": 1, "dy_wl": 1}}),
    ("rfid-coverage", TINY),
    ("rfid-design", TINY),
    ("sweep", {"vary": {"/loop/radius_m": [0.05, 0.07]}}),
    # This spec is stored in chunks. Repeats keep the fixture small.
    ("loop-field", {"grid": {"x_m": [0.1234567890123456] * 60_000, "y_m": 0, "z_m": 0.1}}),
]


def commands(redis):
    for key in redis.scan_iter("nearfield:*"):
        if key.split(b":")[1] in (b"holders", b"workers", b"calls", b"swept_at"):
            continue
        match redis.type(key):
            case b"string":
                yield [b"SET", key, redis.get(key)]
            case b"hash":
                yield [
                    b"HSET",
                    key,
                    *(part for pair in redis.hgetall(key).items() for part in pair),
                ]
            case b"set":
                yield [b"SADD", key, *redis.smembers(key)]
            case b"zset":
                pairs = redis.zrange(key, 0, -1, withscores=True)
                yield [
                    b"ZADD",
                    key,
                    *(part for name, score in pairs for part in (b"%d" % score, name)),
                ]


def main():
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        http = service.http
        scan = http.post("/v1/scans", files={"file": ("scan.csv", CSV)}).json()["id"]
        posts = [
            http.post(f"/v1/{k}?name=A {k}", json=KINDS[k].example | more, headers=WAIT)
            for k, more in SPECS
        ]
        levels = http.post("/v1/scans", files=[("file", part) for part in LEVELS.items()])
        pattern = http.post("/v1/patterns", content=patterns.npz({5.8e9: patterns.huygens()}))
        replies = (levels, pattern, *posts)
        paths = [f"/v1/scans/{scan}", *(reply.headers["location"] for reply in replies)]
        documents = {
            path: http.put(f"{path}/expiry", json={"ttl_s": None}).json() for path in paths
        }
        results = [link for d in documents.values() if (link := d.get("links", {}).get("result"))]
        downloads = [f"{link}?format={form}" for link in results for form in ("json", "npz")]
        worker = service.part("quick worker")
        worker.suspend()
        queued = submit(
            http, "pws", {"frequency_hz": 2.45e9, "scan": {"scan_id": scan}, "heights_m": 0.03}
        )
        dump = [
            [base64.b64encode(word).decode() for word in c]
            for c in commands(service.store().connection.redis)
        ]
        worker.resume()
        digests = {path: hashlib.sha256(http.get(path).content).hexdigest() for path in downloads}
    fixture = {
        "commands": dump,
        "documents": documents,
        "downloads": digests,
        "scan": scan,
        "queued": queued,
    }
    with (Path(__file__).parent / "data" / f"format-{FORMAT_VERSION}.json.gz").open("xb") as file:
        file.write(gzip.compress(json.dumps(fixture).encode(), mtime=0))


if __name__ == "__main__":
    main()
