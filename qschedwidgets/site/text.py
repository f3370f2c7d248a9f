"""A lesson's Markdown, maths and code as HTML that needs no script and no font."""

from __future__ import annotations

import re
from typing import Any

import mistune
from latex2mathml.converter import convert
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

# Code and escaped dollars match too, so that they are passed over.
_MATHS = re.compile(r"```.*?```|`.*?`|\\\$|\$\$(.+?)\$\$|\$((?:[^$\n]|\n(?!\s*\n))+)\$", re.DOTALL)
_SLOT = "\ue000{}\ue001"  # private-use characters, which Markdown treats as plain text


class _Renderer(mistune.HTMLRenderer):
    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, re.sub(r"^([\w-]+)\.ipynb(?=#|$)", r"\1.html", url), title)

    def block_code(self, code: str, info: str | None = None) -> str:
        return code_html(code) if info == "python" else super().block_code(code, info)


def code_html(source: str) -> Markup:
    """Python, coloured."""
    return Markup(highlight(source, PythonLexer(), HtmlFormatter()))


def code_css() -> str:
    """The colours of `code_html`, in a light theme and a dark one."""
    light, dark = (
        "\n".join(HtmlFormatter(style=style).get_token_style_defs(where))
        for style, where in (("friendly", ".highlight"), ("github-dark", ".dark .highlight"))
    )
    return f"{light}\n{dark}\n"


def markdown_html(source: str) -> Markup:
    """One of our own Markdown cells. Its maths becomes MathML, which browsers draw themselves."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        if not found.lastindex:
            return found[0]
        latex = re.sub(r"\n> ?", "\n", found[found.lastindex])  # it may be in a quotation
        formulas.append(convert(latex, display="block" if found[1] else "inline"))
        return _SLOT.format(len(formulas) - 1)

    render: Any = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table"])
    html = render(_MATHS.sub(set_aside, source))
    html = html.replace("<table>", '<div class="table"><table>')
    html = html.replace("</table>", "</table></div>")
    return Markup(re.sub(_SLOT.format(r"(\d+)"), lambda found: formulas[int(found[1])], html))
