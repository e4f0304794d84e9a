import math

import pytest

from nfcore import threads

V1 = "4:memory:/other\n3:cpu,cpuacct:/docker/abc\n0::/\n"


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/\n", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b\n", {"a/cpu.max": "50000 100000\n", "a/b/cpu.max": "400000 100000\n"}, 0.5),
        ("0::/a/b\n", {"a/b/cpu.max": "200000 50000\n", "c/cpu.max": "1000 100000\n"}, 4),
        (V1, version_1("cpu", "200000\n"), 2),
        (V1, version_1("cpu", "-1\n") | version_1("cpu/docker/abc", "300000\n"), 3),
        (V1, version_1("cpu", "-1\n"), math.inf),
        (None, {}, math.inf),
    ],
)
def test_the_tightest_quota_over_a_process_counts(tmp_path, membership, files, cores):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert threads.cpu_quota(tmp_path) == cores


def test_a_quota_under_one_core_leaves_one_thread(monkeypatch):
    monkeypatch.setattr(threads, "cpu_quota", lambda: 0.25)
    assert threads.core_count() == 1
