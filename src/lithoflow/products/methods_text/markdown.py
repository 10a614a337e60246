"""Keeping a user's text as text in Markdown."""

import html
import re


def as_markdown(text: str) -> str:
    """A user's text, so that no Markdown viewer takes it for a tag, a link, emphasis or a new block."""
    marks = r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])"  # an underscore inside a word is harmless
    return re.sub(marks, r"\\\g<0>", html.escape(" ".join(text.split()), quote=False))


def as_text(markdown: str) -> str:
    """The reverse, for a line of methods.md."""
    return html.unescape(re.sub(r"\\(.)", r"\1", markdown))
