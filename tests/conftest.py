from pathlib import Path

import pytest
from hypothesis import settings

from nfcore import set_thread_count

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
def service(tmp_path_factory):
    """The real service, shared by the tests that do it no harm."""
    from benchmarks.running import Service

    with Service(tmp_path_factory.mktemp("a folder with spaces"), stop_grace_s=0) as running:
        yield running


@pytest.fixture
def http(service):
    return service.http


@pytest.fixture
def client(service):
    from nearfield import Client

    with Client(service.url) as connected:
        yield connected
