import os
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import settings

from benchmarks.running import Service
from nfcore import set_thread_count
from tests.jobs import KEY, PREFIX, STRICT_MEMORY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Commands that the tests start inherit this. An idle BLAS thread spins on a core that is needed.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

SHARED_SERVICES = ("plain_service", "keyed_service", "strict_service")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give one process a whole file, or all files that share a service, which then starts once.

    Files with services take the longest, and go first.
    """
    used = defaultdict(set)
    for item in items:
        used[item.path].update(item.fixturenames)
    for item in items:
        shared = (name for name in SHARED_SERVICES if name in used[item.path])
        # The page's files are as much work as all others that share their service.
        apart = "-web" * (item.path.parent.name == "web")
        item.add_marker(pytest.mark.xdist_group(next(shared, item.path.stem) + apart))
    items.sort(key=lambda item: used[item.path].isdisjoint({"service", "cluster", "origins"}))


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The suite runs in parallel processes, which must not fight for cores."""
    import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the limit reaches it)

    set_thread_count(1)


@pytest.fixture(scope="session")
def nec_dir():
    return Path(__file__).parent / "data" / "nec"


@pytest.fixture(scope="session")
def public_scans():
    folder = Path(__file__).parents[2] / "shared" / "scans"
    if not folder.is_dir():
        pytest.skip("other people's scan files are not distributed with the project")
    return folder


@pytest.fixture(scope="session")
def plain_service(tmp_path_factory):
    """The real service, shared by the tests that do it no harm."""
    with Service(tmp_path_factory.mktemp("a folder with spaces"), stop_grace_s=0) as running:
        yield running


@pytest.fixture(scope="session")
def keyed_service(tmp_path_factory):
    """With an API key, under a path prefix."""
    access = {"api_key": KEY, "root_path": f"{PREFIX}/"}
    with Service(tmp_path_factory.mktemp("keyed"), stop_grace_s=0, **access) as running:
        yield running


@pytest.fixture(scope="session")
def strict_service(tmp_path_factory):
    """It admits only small jobs."""
    limits = {"max_work_s": 5, "max_memory_bytes": STRICT_MEMORY}
    with Service(tmp_path_factory.mktemp("strict"), stop_grace_s=0, **limits) as running:
        yield running


@pytest.fixture(scope="session")
def service(plain_service):
    """A file that needs another replaces this."""
    return plain_service


@pytest.fixture
def http(service):
    return service.http


@pytest.fixture
def client(service):
    from nearfield import Client

    with Client(service.url) as connected:
        yield connected
