import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error

from tests.browser.lab import chromium, jupyterlab


# Not for the whole session: Playwright's event loop would get in the way of later tests.
@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            found = stack.enter_context(chromium())
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("no Chromium: install it, or run `playwright install chromium`")
        yield found


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture
def lab(server):
    server.errors.clear()
    yield server
    assert [error for error in server.errors if "blob:" in (error or "")] == []


@pytest.fixture
def show(lab):
    """Shows a widget, as `w`. A test that would spoil a shared page asks for its `own`."""

    def opened(code, *more_cells, own=False, **screen):
        first = f"import qschedwidgets as qs\nw = qs.{code}\nw"
        (lab.notebook if own else lab.borrow)(first, *more_cells, **screen)
        widget = lab.widget()
        widget.settle()
        return widget

    return opened
