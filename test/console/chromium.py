"""A real headless browser, for the tests here and in test/ros/console."""

import shutil
from contextlib import contextmanager

import pytest

PATIENCE = 60_000  # milliseconds; only a failing test waits this long
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@contextmanager
def running():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs pip install playwright")
    path = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not path:
        pytest.skip("needs a browser: there is no chromium or google-chrome on the PATH")
    playwright.expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def tab(browser, width=1440, height=900):
    """Open a page, and fail the test if its script fails."""
    context = browser.new_context(viewport={"width": width, "height": height})
    page, errors = context.new_page(), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: errors.append(error.stack))
    try:
        yield page
    finally:
        context.close()
    assert not errors
