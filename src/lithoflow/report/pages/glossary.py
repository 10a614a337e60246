"""The report's copy of the glossary, which needs no network."""

from pathlib import Path

from lithoflow.products.glossary import TERMS
from lithoflow.report.pages.html import Cell, Page, Table


def glossary_page(path: Path) -> None:
    page = Page("Glossary", path, [])
    page.section("Terms")
    rows = [[Cell(term.strip("`")), Cell(meaning.replace("`", ""))] for term, meaning in TERMS.items()]
    page.add("table", Table(["Term", "Meaning"], rows))
    page.write("index.html")
