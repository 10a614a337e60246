"""Opening a report in headless Chromium."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tests.conftest import require

SCREENS = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 390, "height": 740}}


@contextmanager
def browser_page(screen="desktop"):
    """Yield a page, and a list that collects errors, dialogues and requests for anything but files."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    require(executable, "Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable, args=["--disable-background-networking"]
        )
        page, problems = browser.new_page(offline=True, viewport=SCREENS[screen]), []
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url),
        )
        yield page, problems
        browser.close()


def assert_sound_report(folder):
    """Every page loads cleanly, shows all its images, links only to what exists, and fits each screen's width."""
    with browser_page() as (page, problems):
        for path in sorted(folder.rglob("*.html")):
            page.goto(path.as_uri())
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            for link in map(
                urlsplit, page.evaluate("[...new Set([...document.links].map(link => link.href))]")
            ):
                assert link.scheme == "file" and Path(unquote(link.path)).exists()
                if link.path.endswith("review.html"):
                    assert not link.fragment or (folder / "stations" / link.fragment / "data.js").exists()
                elif link.fragment:
                    assert page.locator(f"#{link.fragment}").count() == 1
            page.evaluate("document.querySelectorAll('details').forEach(folded => folded.open = true)")
            for screen in SCREENS.values():
                page.set_viewport_size(screen)
                assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"], path
                assert page.evaluate(
                    "(menu => menu.scrollWidth <= menu.clientWidth)(document.querySelector('nav'))"
                )
        assert problems == []
