"""A progress bar that appears only when the work takes long."""

import threading
from collections.abc import Generator

from tqdm import tqdm

DELAY = 2.0  # s of work before it appears
_TICK = 0.5  # s
_FORMAT = "{desc} |{bar:12}| {n} of {total} steps done, {elapsed}"


def with_progress(station: str, titles: dict[str, str], is_shown: bool) -> Generator[str, None, None]:
    """Yield each step's name in turn, and show its title on standard error while the caller works on it."""
    bar = tqdm(
        total=len(titles), bar_format=_FORMAT, delay=DELAY, leave=False, miniters=0, disable=not is_shown
    )
    finished = threading.Event()

    def keep_time() -> None:  # one step can take half a minute
        while not finished.wait(_TICK):
            bar.update(0)

    clock = threading.Thread(target=keep_time, daemon=True)
    clock.start()
    try:
        for name, title in titles.items():
            bar.set_description_str(f"{station}: {title}", refresh=False)
            yield name
            bar.update()
    finally:
        finished.set()
        clock.join()
        bar.close()
