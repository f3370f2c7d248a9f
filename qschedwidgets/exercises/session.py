"""One lesson as it is open in a notebook: whose work it shows, and where that work is kept."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakSet

from ..base.errors import QSchedError
from ..ui.panel import Panel
from ..ui.view import kernel
from .catalogue import Catalogue, identity, lessons, numbering
from .question import Question
from .storage.answer_file import AnswerFile
from .storage.lesson_answers import LessonAnswers, file_name
from .storage.names import Names
from .storage.persistent import Persistent
from .storage.stars import Stars

P = TypeVar("P", bound=Persistent)


@dataclass(frozen=True)
class Setup:
    """What a lesson's first cell asks for. `student` is blank if it leaves the name open."""

    lesson: int
    student: str
    seed: int
    edition: int
    folder: Path | None


# A kernel keeps these, so that running every cell again loses nothing even where saving fails.
_sessions: dict[Setup, Session] = {}
_stores: dict[Hashable, Any] = {}


class Session:
    """The widgets of a lesson all read from here, so they follow a change of name together.

    Attributes:
        student: Whose work is open. It is blank until a name is given.
        views: The widgets that show it.
        summaries: Those of them that are redrawn whenever any answer changes.
        superseded: Whether the first cell has been run since, with another name or seed.
        first_shown: The key of the first exercise that was shown.
    """

    def __init__(self, setup: Setup, catalogue: Catalogue) -> None:
        self.setup, self.catalogue, self.student = setup, catalogue, ""
        self.views: WeakSet[Panel] = WeakSet()
        self.summaries: WeakSet[Panel] = WeakSet()
        self.superseded = False
        self.first_shown: str | None = None
        self._stores = _stores if kernel() else {}
        self.names = self._store((Names, setup.folder), lambda: Names(setup.folder))

    @classmethod
    def open(cls, setup: Setup, catalogue: Catalogue) -> Session:
        """The session that a first cell starts, or takes up again."""
        siblings = _sessions if kernel() else {}
        session = siblings.get(setup) or siblings.setdefault(setup, cls(setup, catalogue))
        session.catalogue = catalogue
        session.names.sync(write=False)
        place = setup.lesson, numbering(setup.edition)
        same_lesson = [s for s in siblings.values() if (s.lesson, numbering(s.edition)) == place]
        # Filling in `student=` and running the cell again is one way to give a name.
        was_nameless = any(s.is_nameless and s.views and not s.superseded for s in same_lesson)
        session.superseded = False
        session._switch(setup.student or session.names.current, claim=was_nameless)
        for other in same_lesson:
            if other.superseded != (superseded := other.answers is not session.answers):
                other.superseded = superseded
                other.refresh()
        return session

    @property
    def lesson(self) -> int:
        """The lesson's number."""
        return self.setup.lesson

    @property
    def edition(self) -> int:
        """The course's edition."""
        return self.setup.edition

    @property
    def keys(self) -> list[str]:
        """The lesson's exercises."""
        return self.catalogue.of_lesson(self.lesson, self.edition)

    @property
    def is_nameless(self) -> bool:
        """Whether no name has been given."""
        return not identity(self.student)

    def question(self, key: str) -> Question:
        """This student's instance of an exercise."""
        return self.catalogue.question(key, self.student, self.setup.seed, self.edition)

    def _store(self, key: Hashable, make: Callable[[], P]) -> P:
        if key not in self._stores:
            self._stores[key] = make()
            self._stores[key].sync(write=False)
        store: P = self._stores[key]
        store.listeners.add(self)
        return store

    def answers_of(self, lesson: int, student: str | None = None) -> LessonAnswers:
        """The work in any lesson of this edition, by default this student's."""
        who = self.student if student is None else student, self.setup.seed, lesson, self.edition
        folder = self.setup.folder
        key = file_name(*who), folder
        answers = self._store(key, lambda: LessonAnswers(self.catalogue, *who, folder))
        answers.catalogue = self.catalogue
        if lesson == self.lesson:
            answers.edition = max(answers.edition, self.edition)
        return answers

    @property
    def answers(self) -> LessonAnswers:
        """This student's work in this lesson."""
        return self.answers_of(self.lesson)

    def _stars_of(self, student: str) -> Stars:
        folder = self.setup.folder
        return self._store((Stars, identity(student), folder), lambda: Stars(student, folder))

    @property
    def stars(self) -> Stars:
        """This student's stars."""
        return self._stars_of(self.student)

    def catch_up(self) -> None:
        """Read what other kernels have saved, which may include the student's name."""
        for store in (self.names, self.answers, self.stars):
            store.sync(write=False)
        self._take_up_name()

    def _take_up_name(self) -> bool:
        if found := self.is_nameless and bool(self.names.current) and not self.superseded:
            self._switch(self.names.current, claim=True)
        return found

    def choose_name(self, name: str) -> None:
        """Open this student's work, here and in every lesson that is opened from now on."""
        self.names.choose(name)
        self._switch(name, claim=self.is_nameless)

    def _switch(self, student: str, claim: bool) -> None:
        self.student = self.answers_of(self.lesson, student).student = student
        for store in (self.answers, self.stars):
            store.sync(write=False)
        if claim and not self.is_nameless:
            self.claim_nameless_work()
        self.refresh()

    def _nameless_work(self) -> list[LessonAnswers]:
        return [self.answers_of(lesson, "") for lesson in lessons(self.edition)]

    @property
    def unclaimed(self) -> int:
        """How many exercises were started here without a name, by this student or another."""
        return 0 if self.is_nameless else sum(len(w.started) for w in self._nameless_work())

    def claim_nameless_work(self) -> None:
        """Give this student whatever was done here without a name, in any lesson."""
        for nameless in self._nameless_work():
            nameless.sync(write=False)
            if nameless.started:
                self.answers_of(nameless.lesson).take_over(nameless)
        self.stars.add(self._stars_of("").progress)

    def download(self) -> str:
        """The answer file to hand in."""
        file = self.answers.as_file()
        return replace(file, edition=self.edition, game=self.stars.progress, claimed_at=0.0).text()

    def load(self, data: bytes, name: str) -> AnswerFile:
        """Add the work in a download from any lesson. If no name was given yet, it gives one."""
        file = AnswerFile.read(data, name, self.catalogue)
        if numbering(file.edition) != numbering(self.edition):
            raise QSchedError(
                f"{name} is from edition {file.edition} of the course, and this lesson is from "
                f"edition {self.edition}. Load it in a lesson of its own edition."
            )
        same_class, has_name = file.seed == self.setup.seed, bool(identity(file.student))
        if same_class and has_name and self.is_nameless:
            self.choose_name(file.student)
        answers = self.answers_of(file.lesson)
        if same_class and not has_name and not self.is_nameless:
            claimed = {key: record.claimed() for key, record in file.records.items()}
            file = replace(file, student=self.student, records=claimed, claimed_at=0.0)
        answers.add_file(file, name)
        answers.sync()
        answers.refresh()
        self.stars.add(file.game)
        return file

    def refresh(self, *, only_summaries: bool = False) -> None:
        """Redraw the widgets. The browser may just have told us the student's name."""
        if only_summaries or not self._take_up_name():
            for view in list(self.summaries if only_summaries else self.views):
                view.update()
