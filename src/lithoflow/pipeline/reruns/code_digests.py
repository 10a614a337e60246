"""A short name for the code that each script runs, so that a change reruns only the rules that use it."""

import hashlib
import re
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from lithoflow.files import PACKAGE, digest

_LIBRARIES = ("disba", "lxml", "netCDF4", "numba", "numpy", "obspy", "pandas", "pymseed", "scipy", "xarray")
_DRAWING = ("jinja2", "matplotlib")
_DATA_FILES = ("*.npz", "templates/*")
# Python's own parser would take a second for the library, at every start of Snakemake.
_STRING_OR_COMMENT = re.compile(
    r"""("{3}(?s:.*?)"{3}|'{3}(?s:.*?)'{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|#.*"""
)
_IMPORT = re.compile(r"(?m)^ *(?:from lithoflow([\w.]*) import (\([^)]*\)|.*)|import lithoflow([\w.]*))")


@cache
def script_digest(script: Path) -> str:
    """Of the script, all that it imports from lithoflow, and the versions of the libraries. Comments do not count."""
    modules = _imported_by(script)
    folders = {module.parent for module in modules}
    draws = PACKAGE / "report" in folders
    return digest(
        [
            [_code_digest(path) for path in [script, *sorted(modules)]],
            [_data_digest(folder) for folder in sorted(folders)],
            sys.version_info[:2],
            [_version(name) for name in (_LIBRARIES + _DRAWING if draws else _LIBRARIES)],
        ]
    )


def _imported_by(script: Path) -> set[Path]:
    imported_files: set[Path] = set()
    waiting = [script]
    while waiting:
        new = _direct_imports(waiting.pop()) - imported_files
        imported_files |= new
        waiting += new
    return imported_files


@cache
def _direct_imports(path: Path) -> frozenset[Path]:
    files: set[Path] = set()
    for package, names, module in _IMPORT.findall(_code(path)):
        files.update(_files_of(package or module))
        for name in re.findall(r"\w+", names):  # each may be a module
            files.update(_files_of(f"{package}.{name}"))
    return frozenset(files)


@cache
def _files_of(module: str) -> tuple[Path, ...]:
    """Of a module such as `.methods.hk`, with the packages that hold it."""
    if not module:
        return (PACKAGE / "__init__.py",)
    stem = module[1:].replace(".", "/")
    module_files = tuple(
        _modules()[name] for name in (f"{stem}.py", f"{stem}/__init__.py") if name in _modules()
    )
    return _files_of(module.rpartition(".")[0]) + module_files


@cache
def _modules() -> dict[str, Path]:
    return {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}


@cache
def _code(path: Path) -> str:
    """Without comments and blank lines."""
    text = path.read_text(encoding="utf-8")
    if "#" in text:
        text = "".join(filter(None, _STRING_OR_COMMENT.split(text)))
    return "\n".join(filter(None, map(str.rstrip, text.splitlines())))


@cache
def _code_digest(path: Path) -> str:
    return hashlib.sha256(_code(path).encode()).hexdigest()


@cache
def _data_digest(folder: Path) -> str:
    paths = sorted(path for pattern in _DATA_FILES for path in folder.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@cache
def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # the jobs may have it, in a conda environment
        return ""
