"""Whose work is open: giving a name, changing it, and loading a download."""

from __future__ import annotations

from markupsafe import Markup

from ...base.errors import QSchedError, plural
from ...base.words import listed
from ...ui.nodes import Node, button, column, controls, hint, html, say, text_box, upload
from ..session import Session
from .lesson_panel import LessonPanel

_LONGEST_NAME, _MOST_OFFERS = 80, 4


class StudentControls(LessonPanel):
    """For a widget that shows `_student_bar`. It adds itself to the session's `summaries`."""

    _shows_tally = True
    _is_changing_name = False
    _typed_name = ""  # held back while the student is asked whether they meant another
    _loaded: tuple[str, ...] = ()

    def _do_change_name(self, _: object) -> None:
        self._is_changing_name, self._typed_name = not self._is_changing_name, ""

    def _do_name(self, text: str) -> None:
        name = " ".join(text.split())
        if not 0 < len(name) <= _LONGEST_NAME:
            raise QSchedError(
                f"Type your name or student number, in {_LONGEST_NAME} letters at most."
            )
        if self._session.names.probably_meant(name):
            self._typed_name = name
        else:
            self._do_open(name)

    def _do_open(self, name: str) -> None:
        self._is_changing_name, self._typed_name, self._loaded = False, "", ()
        self._session.choose_name(name)

    def _do_claim(self, _: object) -> None:
        self._session.claim_nameless_work()
        self._session.refresh()

    def _do_load(self, files: list[tuple[str, bytes]]) -> None:
        loaded, errors = [], []
        for name, data in files:
            try:
                loaded.append(f"{name} (lesson {self._session.load(data, name).lesson})")
            except QSchedError as error:
                errors.append(str(error))
        self._loaded = tuple(loaded)
        if errors:
            self._model.warn("\n".join(errors))

    def _tally(self) -> str:
        session = self._session
        solved = sum(session.answers.records[key].solved for key in session.keys)
        return f"{solved} of {len(session.keys)} solved"

    def _offer_of_spelling(self) -> list[Node]:
        session = self._session
        name = self._typed_name or session.student
        if not (meant := session.names.probably_meant(name)):
            return []
        return [
            say(f"There is no work here under “{name}”, but “{meant}” has been here. Is that you?"),
            controls(
                button("open", f"Yes, continue as {meant}", meant, primary=True),
                button("open", f"No, I am {name}", name),
            ),
        ]

    def _offer_of_nameless_work(self) -> Node | None:
        if not (count := self._session.unclaimed):
            return None
        text = f"Somebody worked on {plural(count, 'exercise')} here without giving a name."
        return controls(html("unclaimed", text), button("claim", "That was me: add it to my work"))

    def _asking_for_name(self, *more: Node) -> list[Node]:
        session = self._session
        others = [name for name in session.names.known if name != session.student]
        offers = [button("open", f"Continue as {name}", name) for name in others]
        box = text_box("name", "Use this name", "Your name or number")
        if session.is_nameless:
            ask = (
                "Type your name once, and every lesson will use it. Work done before that is kept."
            )
        else:
            ask = f"This is the work of {session.student}, which stays saved. Who is here now?"
            more = (button("change_name", "Cancel"), *more)
        return [say(ask), controls(box, *(offers if len(offers) <= _MOST_OFFERS else ()), *more)]

    def _student_bar(self, *buttons: Node) -> list[Node | None]:
        """The student's name or a box for it, any offers, and a button that loads a download."""
        session, load = self._session, upload("load", "Load my answers", multiple=True)
        if session.is_nameless or self._is_changing_name:
            bar = self._asking_for_name(*buttons, load)
        else:
            whose = Markup("Work of <b>{}</b>").format(session.student)
            whose += f": {self._tally()}" if self._shows_tally else ""
            bar = [
                controls(html("whose", whose), *buttons, button("change_name", "Not you?"), load)
            ]
        given = session.setup.student
        overridden = (
            f"The first cell says student={given!r}, and will open that name when it is run again. "
            "Correct it there, or take it out."
        )
        return [
            *bar,
            *self._offer_of_spelling(),
            hint(overridden) if given and given != session.student else None,
            self._offer_of_nameless_work(),
            say(f"Loaded {listed(self._loaded)}.", "good") if self._loaded else None,
            say(session.answers.notice, "bad") if session.answers.notice else None,
        ]

    def _all_in_browser(self) -> list[Node]:
        session = self._session
        nameless = session.answers_of(session.lesson, "")
        return self._in_browser(session.answers, session.stars, nameless)


class StudentPanel(StudentControls):
    """The top of a lesson."""

    def __init__(self, session: Session) -> None:
        self._session = session
        super().__init__()
        session.views.add(self)
        session.summaries.add(self)

    def _layout(self) -> Node:
        return column(self._superseded()) if self._session.superseded else self._page_body()

    def _page_body(self) -> Node:
        return column(*self._student_bar(), *self._all_in_browser())
