import os
import shutil

import pytest

from tests.reports.pages import faulty, written

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="session")
def faulty_pages(tmp_path_factory):
    return written(tmp_path_factory.mktemp("faulty"), faulty())


def _unavailable(reason):
    if os.environ.get("SEDD_REQUIRE_BROWSER"):
        pytest.fail(f"SEDD_REQUIRE_BROWSER is set, but {reason}")
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        _unavailable("playwright is not installed")
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        _unavailable("no Chromium is on PATH")
    with sync_playwright() as playwright:
        try:
            started = playwright.chromium.launch(executable_path=program, args=OFFLINE.split())
        except Error as error:
            _unavailable(f"{program} does not start: {error}")
        yield started
        started.close()


@pytest.fixture
def visit(browser):
    """Opens a page. The test then fails if the page logs anything, throws, or asks for any other resource."""
    context = browser.new_context()
    complaints = []

    def open_page(path):
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url == path.as_uri() or complaints.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert complaints == []
