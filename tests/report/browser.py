"""Open pages in Chromium. Import the fixture `browser` into a conftest.py, and call `visit(browser, path)`."""

import shutil
from contextlib import contextmanager

import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
MARKS = """plots => plots.map(plot => [plot.parentNode.id,
    [...plot.querySelectorAll('.cartesianlayer .trace path, .cartesianlayer .hm image')]
        .filter(mark => mark.getBBox().width + mark.getBBox().height > 0 || mark.closest('.bars')).length])"""
READ_THROUGH = """async () => {
    document.querySelectorAll('details').forEach(fold => fold.open = true);
    for (const plot of document.querySelectorAll('.plot')) {
        for (let tries = 0; !('drawn' in plot.dataset) && tries < 600; tries++) {
            plot.scrollIntoView();
            await new Promise(requestAnimationFrame);
        }
    }
}"""


def read_through(page):
    """Unfold everything, and scroll to each figure until it is drawn."""
    page.evaluate(READ_THROUGH)


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=program, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@contextmanager
def visit(browser, path, width=1280, reading=True, **options):
    """Yield the drawn page. It must raise no error, ask for nothing, fit its width and draw every figure.

    Without `reading`, it is left as it opens.
    """
    page = browser.new_page(viewport={"width": width, "height": 900}, offline=True, **options)
    problems = []
    page.on("pageerror", lambda error: problems.append(f"script: {error}"))
    page.on("console", lambda message: message.type == "error" and problems.append(f"console: {message.text}"))
    page.on("dialog", lambda dialog: (problems.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    page.on("request", lambda sent: sent.url != path.as_uri() and problems.append(f"request: {sent.url}"))
    try:
        page.goto(path.as_uri(), timeout=120_000)
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        if reading:
            read_through(page)
        yield page
        assert problems == []
        assert [name for name, marks in page.eval_on_selector_all(".plot", MARKS) if reading and not marks] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    finally:
        page.close()
