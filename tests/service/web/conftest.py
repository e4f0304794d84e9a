import pytest

from tests.browsing import chromium


@pytest.fixture(scope="module")
def context():
    """One browser for a module's tests, which then share its compiled scripts."""
    with chromium() as browser, browser.new_context() as shared:
        yield shared


@pytest.fixture
def page(context, service):
    """The page as it opens. It must raise no error and call no other host."""
    faults, page = [], context.new_page()
    own = (service.url, f"blob:{service.url}", "data:")
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto(service.url)
    page.get_by_label("Computation").wait_for()
    yield page
    page.close()
    assert faults == []
