import pytest

from tests.browser.conftest import browser  # noqa: F401 - a fixture


@pytest.fixture
def visit(browser, site):  # noqa: F811
    """Opens a page of the module's `site` from its file, with the network off."""
    problems, contexts = [], []

    def failed(request):
        if "ERR_ABORTED" not in request.failure:  # as when the reader goes on to another page
            problems.append(request.url)

    def opened(name, **screen):
        screen = screen or {"viewport": {"width": 1366, "height": 768}}
        contexts.append(browser.new_context(offline=True, **screen))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("requestfailed", failed)
        page.goto((site / f"{name}.html").as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []
