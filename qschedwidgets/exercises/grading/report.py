"""One page for the teacher: which exercises were hard, and how they were got wrong."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from markupsafe import Markup

from ...base.errors import plural
from ...base.files import PathLike, write_atomically
from ...base.words import listed
from ...figures.markup import joined
from ..storage.record import GIVEN_AWAY, UNAIDED, WITH_HINTS
from ..widgets.prose import prose
from .marking import REPORT_TITLE, Class, Lesson

_HARDEST, _COMMONEST = 6, 3  # with every exercise's bar, these fill one sheet of A4
_UNSOLVED, _UNTRIED = "unsolved", "untried"
_OUTCOMES = {
    UNAIDED: ("solved unaided", "#0072b2", "#fff"),
    WITH_HINTS: ("solved with hints", "#9fd3f2", "#000"),
    GIVEN_AWAY: ("solved after the solution, or every other option", "#f3c969", "#000"),
    _UNSOLVED: ("tried, not solved", "#b5440a", "#fff"),
    _UNTRIED: ("not tried", "#e4e7ec", "#000"),
}
_PAGE = Markup("""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
{title}
<style>
@page {{ margin: 12mm; }}
body {{ font: 14px/1.35 system-ui, sans-serif; color: #1f2430; max-width: 58em; margin: 1.5em auto;
  padding: 0 1em; print-color-adjust: exact; }}
@media print {{ body {{ font-size: 10.5px; margin: 0; max-width: none; }} }}
h1 {{ font-size: 1.6em; margin: 0; }} h2 {{ font-size: 1.15em; margin: 1em 0 0.3em; }}
p {{ margin: 0.3em 0; }} ul {{ margin: 0; padding: 0; list-style: none; }}
table {{ border-collapse: collapse; width: 100%; }}
td, th {{ padding: 0.2em 1em 0.2em 0; border-bottom: 1px solid #e4e7ec; text-align: left;
  vertical-align: top; }}
.all {{ columns: 24em; column-gap: 2em; }}
.all li {{ display: grid; grid-template-columns: 16em 1fr; padding: 1px 0; break-inside: avoid; }}
.bar {{ display: flex; text-align: center; }} .key span {{ padding: 0 0.5em; white-space: nowrap; }}
</style>
<h1>Class report</h1>
<p>{summary}</p>
<h2>The hardest exercises</h2>
{hardest}
<h2>Every exercise</h2>
<p class="key">{key}</p>
<ul class="all">{bars}</ul>
<h2>What this cannot prove</h2>
<p>Every answer was judged afresh, and no student's code was run. But hints, solutions seen and
wrong answers are what each student's own file says. A file can be edited, a solution can be read
under another name, and help from a friend leaves no trace. Use this page to plan a class, not to
grade one.</p>
</html>
""")


@dataclass
class Tally:
    """One exercise, over the students who handed in an edition of its lesson that has it."""

    key: str
    title: str
    outcomes: Counter[str] = field(default_factory=Counter)
    mistakes: Counter[str] = field(default_factory=Counter)  # each counts a student once
    at_once: int = 0

    @property
    def tried(self) -> int:
        """The students who answered it, or asked for help."""
        return self.outcomes.total() - self.outcomes[_UNTRIED]

    @property
    def ease(self) -> tuple[float, float, int]:
        """The share of those who tried that solved it unaided; then, that did so at once."""
        return self.outcomes[UNAIDED] / self.tried, self.at_once / self.tried, -self.tried


def _lesson_name(group: Class, lesson: Lesson) -> str:
    return (
        f"{lesson[1]} (edition {lesson[0]})" if group.is_mixed and lesson[0] > 1 else f"{lesson[1]}"
    )


def tallies(group: Class) -> list[Tally]:
    """Each exercise's outcomes and mistakes. Wrong answers are judged afresh, like right ones."""
    found = []
    for lesson, key in group.exercises:
        tally = Tally(key, f"{_lesson_name(group, lesson)}. {group.catalogue.exercises[key].title}")
        for student in group.students:
            if lesson not in student.editions or key not in group.set_for(student, lesson):
                continue
            record = student.records.get(key)
            if not record or not record.is_started:
                tally.outcomes[_UNTRIED] += 1
                continue
            given = [answer for answer in (*record.wrong, record.answer) if answer is not None]
            feedback = filter(None, map(student.counted[key].question(key).judge, given))
            tally.mistakes.update(sorted({each.category for each in feedback}))
            tally.outcomes[student.ways[key] or _UNSOLVED] += 1
            tally.at_once += student.ways[key] == UNAIDED and record.attempts <= 1
        found.append(tally)
    return [tally for tally in found if tally.outcomes]


def _swatch(outcome: str, text: object, share: int = 0) -> Markup:
    words, fill, ink = _OUTCOMES[outcome]
    shape = Markup('<span style="background:{};color:{};flex:{}" title="{}">{}</span>')
    return shape.format(fill, ink, share, words, text)


def _bar(tally: Tally) -> Markup:
    counts = ((outcome, tally.outcomes[outcome]) for outcome in _OUTCOMES)
    parts = joined((_swatch(outcome, n, n) for outcome, n in counts if n), "")
    return Markup('<li>{}<span class="bar">{}</span></li>').format(tally.title, parts)


def _hardest(every: list[Tally]) -> Markup:
    hard = sorted((t for t in every if t.at_once < t.tried), key=lambda t: t.ease)[:_HARDEST]
    if not hard:
        return Markup("<p>None: whatever was tried was solved unaided, at the first try.</p>")
    rows = (
        Markup("<tr><th>{}<td>{} of {}<td>{}<td><ul>{}</ul>").format(
            tally.title,
            tally.outcomes[UNAIDED],
            tally.tried,
            tally.at_once,
            joined(
                Markup("<li><b>{}</b> {}</li>").format(n, prose(category))
                for category, n in tally.mistakes.most_common(_COMMONEST)
            ),
        )
        for tally in hard
    )
    return Markup(
        "<p>Each student has their own numbers, so wrong answers are grouped by the reply that "
        "they got.</p><table><tr><th>Exercise<th>Unaided, of those who tried<th>At the first try"
        "<th>Commonest wrong answers, by students{}</table>"
    ).format(joined(rows, "\n"))


def save_class_report(group: Class, path: PathLike) -> Path:
    """Write the page. It names no student, and needs no script and no network."""
    every = tallies(group)
    summary = f"{plural(len(group.students), 'student')}. Lessons handed in: "
    summary += f"{listed(_lesson_name(group, lesson) for lesson in group.lessons)}."
    if group.unread:
        summary += f" Left out: {plural(len(group.unread), 'file')} that could not be marked."
    key = joined(_swatch(outcome, words) for outcome, (words, _, _) in _OUTCOMES.items())
    bars = joined(map(_bar, every), "\n")
    page = _PAGE.format(
        title=Markup(REPORT_TITLE), summary=summary, hardest=_hardest(every), key=key, bars=bars
    )
    return write_atomically(path, str(page))
