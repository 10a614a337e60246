"""The documentation site: `make site`. Sphinx reads the same pages that stand here as plain files."""

import importlib
import inspect
import re
from pathlib import Path

from pygments.lexers.python import PythonLexer
from sphinx.application import Sphinx

project = "lithoflow"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = project
myst_heading_anchors = 3
highlight_language = "none"
napoleon_use_ivar = True
autodoc_typehints = "none"
autodoc_member_order = "bysource"


def add_api_reference(app: Sphinx, page: str, source: list[str]) -> None:
    """Document each name in the table of public names, so that the two cannot differ."""
    if page != "api":
        return
    table = (Path(app.srcdir) / "python.md").read_text(encoding="utf-8").partition("## The public names")[2]
    for module_name, cell in re.findall(r"(?m)^\| `(lithoflow[\w.]*)` \| (.*) \|$", table):
        source[0] += f"\n{module_name}\n{'-' * len(module_name)}\n"
        module = importlib.import_module(module_name)
        is_settings = module_name == "lithoflow.settings"
        for name in module.__all__ if is_settings else re.findall(r"`(\w+)[\w.]*`", cell):
            member = getattr(module, name, None)  # the table also names arguments and files
            if inspect.isfunction(member):
                source[0] += f"\n.. autofunction:: {module_name}.{name}\n"
            elif inspect.isclass(member):
                source[0] += f"\n.. autoclass:: {module_name}.{name}\n"
                source[0] += "" if is_settings else "   :members:\n"


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
    app.connect("source-read", add_api_reference)
