"""Stop `make install` where the pinned packages have no wheels. It must also run on an old Python."""

import os
import platform
import sys

SUPPORTED = "Python 3.11 to 3.13, on x86-64 Linux with glibc 2.28 or later, or on Apple silicon with macOS 15 or later"


def numbers(version: str) -> tuple:
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit())


def lack() -> str:
    """What has no wheels here, if anything."""
    system, machine, (library, release) = platform.system(), platform.machine(), platform.libc_ver()
    if not (3, 11) <= numbers(platform.python_version()) <= (3, 13):
        return "Python " + platform.python_version()
    if (system, machine) == ("Linux", "x86_64"):
        return (
            ""
            if library == "glibc" and numbers(release) >= (2, 28)
            else "Linux with " + (library or "musl") + " " + release
        )
    if (system, machine) == ("Darwin", "arm64"):
        return "" if numbers(platform.mac_ver()[0]) >= (15,) else "macOS " + platform.mac_ver()[0]
    return system + " on " + machine


if __name__ == "__main__":
    if numbers(platform.python_version()) < (3, 11):
        sys.exit("lithoflow needs Python 3.11 or later: set PYTHON=...")
    if lack() and not os.environ.get("COMPILE"):
        advice = "Set PYTHON=... to another, or COMPILE=1 to build them from source."
        sys.exit(
            "lithoflow: some packages have no wheels for "
            + lack().strip()
            + ", only for "
            + SUPPORTED
            + ". "
            + advice
        )
