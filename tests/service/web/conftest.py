import time

import pytest

from tests.browsing import chromium


@pytest.fixture(scope="module")
def tab():
    """One for a module's tests, since loading the scripts in a new one takes seconds."""
    with chromium() as browser:
        yield browser.new_page()


@pytest.fixture
def page(tab, service):
    """A fresh page, with no plot in view yet. It must raise no error and call no other host."""
    faults, own = [], (service.url, f"blob:{service.url}", "data:")
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url.startswith(own) or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1280, "height": 900})
    # With the same address but for the #, the page would not be loaded again.
    tab.goto(f"{service.url}/?{time.monotonic_ns()}#result")
    tab.get_by_label("Computation").wait_for()
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
