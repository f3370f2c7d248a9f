"""Holds a lesson's words to what its cells did. This runs last, in the lesson's own kernel."""

import importlib
import re
from dataclasses import dataclass
from typing import Any

from tests.notebooks import read

_NOT_CLAIMS = re.compile(
    r"""
    ^\#\ \d+\. | ^\d\.\  | About\ \d+\ minutes  # a heading, a list or a length
    | \b(?i:lessons?|levels?|steps?|table|circuits?)\ \d+((,|\ and|\ to)\ \d+)*\b(?![.,]\d)
    | \b[A-Za-z]+\d\b | OpenQASM\ \d  # These and the line above are names.
    | ```.*?``` | `.*?` | !\[.*?\]\(.*?\) | \]\(.*?\)  # code, a picture or a link
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_MATHS = re.compile(r"\$\$.*?\$\$|\$.*?\$", re.DOTALL)
_HAS_A_VALUE = re.compile(r"\d\.\d|= \d+(\{,\}\d+)?\$")  # Other maths only states a formula.
_NUMBER = r"\d+(?:[.,]\d+)*"
_WORD = r"\b(?:two|three|four|five|six|seven|eight|nine|ten|twelve|hundred|twice|half)\b"
_PREDICTION = re.compile(r"Check your (?:prediction|working)</summary>(.*?)</details>", re.DOTALL)


def _blank(found):
    return " " * len(found[0])


@dataclass
class Cell:
    """What a code cell left: its last expression's value, and what it printed."""

    shown: Any
    printed: str

    @property
    def rows(self):
        """The numbers on each printed line that starts, after any label, with one."""
        lines = (
            re.findall(rf"(?<![\w.])({_NUMBER})\b", line) for line in self.printed.splitlines()
        )
        return [[float(n.replace(",", "")) for n in line] for line in lines if line]


class Prose:
    """The text of a lesson. Its variables, as the last cell left them, are attributes."""

    def __init__(self, text, cells=(), names=()):
        self._text, self._cells, self._covered = text, dict(cells), set()
        self.faults = []
        vars(self).update({k: v for k, v in dict(names).items() if not k.startswith("_")})

    def cell(self, fragment):
        """The one code cell that has this in its source."""
        (found,) = (cell for source, cell in self._cells.items() if fragment in source)
        return found

    def says(self, phrase, holds=True):
        """The lesson has these words, and they are true.

        A phrase with no condition has the real value written into it.
        """
        places = [m.span() for m in re.finditer(rf"(?<!\w){re.escape(phrase)}(?!\w)", self._text)]
        self._covered.update(i for span in places for i in range(*span))
        if not places:
            self.faults.append(f"It should say: {phrase}")
        elif not holds:
            self.faults.append(f"This is not true: {phrase}")

    def has_row(self, *cells):
        """One of the lesson's tables has this row."""
        self.says("| " + " | ".join(map(str, cells)) + " |")

    def takes_as_given(self, *phrases):
        """Definitions, suppositions and wrong options, which no run could contradict."""
        for phrase in phrases:
            self.says(phrase)

    def unchecked(self):
        """The numbers and the predictions that nothing has vouched for."""
        text = _NOT_CLAIMS.sub(_blank, self._text)
        text = _MATHS.sub(lambda m: m[0] if _HAS_A_VALUE.search(m[0]) else _blank(m), text)
        numbers = re.finditer(f"{_NUMBER}|{_WORD}", text, re.IGNORECASE)
        spans = [m.span() for m in numbers if m[0][0].isdigit() or self._answers(m.start())]
        spans += [m.span(1) for m in _PREDICTION.finditer(text)]
        return [
            f"Nothing checks: …{self._text[max(0, start - 30) : end + 30]!r}…"
            for start, end in spans
            if self._covered.isdisjoint(range(start, end))
        ]

    def _answers(self, position):
        return any(m.start(1) <= position < m.end(1) for m in _PREDICTION.finditer(self._text))


def prose(name):
    """The text of a notebook, without the cells that only say how to run it."""
    return "\n\n".join(
        cell.source
        for cell in read(name).cells
        if cell.cell_type == "markdown" and "notebook-only" not in cell.metadata.get("tags", ())
    )


def check(name, ran, names):
    """`ran` has each code cell's source, execution count and printed text."""
    cells = {source: Cell(names["Out"].get(count), printed) for source, count, printed in ran}
    lesson = Prose(prose(name), cells, names)
    claims = importlib.import_module(f"tests.lessons.claims.{name[3:].removesuffix('.ipynb')}")
    claims.check(lesson, lesson.says)
    faults = lesson.faults + lesson.unchecked()
    assert not faults, "\n".join([name, *faults])
