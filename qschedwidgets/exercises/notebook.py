"""`Exercises`: what a lesson's notebook calls."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from IPython import get_ipython

from ..base.errors import QSchedError, brief, one_of, whole_number
from ..base.files import PathLike, as_path, read_bytes, write_atomically
from ..circuits.families import benchmark_circuit
from ..scheduling.settings import Settings
from ..ui.view import kernel
from .assembly import FIRST_PARTS, PARTS
from .authoring import load_catalogue
from .catalogue import EDITION, Catalogue, identity, lessons
from .session import Session, Setup
from .storage.persistent import FILE_BYTES
from .tracing.source import Function, overlooked_function
from .widgets.exercise import ExerciseView
from .widgets.game import LessonGame
from .widgets.hand_in import HandIn
from .widgets.scheduler import OwnScheduler
from .widgets.student import StudentPanel

_EXAMPLE_WIDTHS, _EXAMPLE_EPSILON = (3, 4, 5), 0.02  # the course's running example
_FIRST_WIDTHS = (3, 3, 4, 5, 9, 10)  # in editions 1 and 2; greedy leaves a wide one on its own


def _home(folder: PathLike | None) -> Path | None:
    """A kernel starts in its notebook's folder, and a later `%cd` must not lose the work."""
    if folder is not None:
        return as_path(folder).absolute()
    return Path(get_ipython().starting_dir) / "my_work" if kernel() else None


class Exercises:
    """One student's exercises for one lesson. In a notebook, work is saved as it is done.

    Shown at the end of a cell, it is a panel that asks for the student's name, says whose work is
    open, and loads a download.

    Example:
        >>> exercises = Exercises(2, student="your name", edition=3)
        >>> exercises.check("score", sum).solved
        False

    Args:
        lesson: From 1 to 16; in editions 1 and 2, from 1 to 10.
        student: A name or number. It goes in the answer file, and gives that student their own
            instances. If it is left out, the name that was last typed into the panel is used.
        seed: Gives everyone new instances, such as for another class.
        edition: Which course the lesson belongs to. The lessons that come with the package are of
            edition 3. A copy of an older lesson is marked out of the exercises that it shows.
        folder: Where work is saved. In a notebook the default is `my_work`, beside it. A script
            saves nothing unless it is given one.
        extra: A Python file of a teacher's own exercises. `docs/teaching.md` shows how to write it.

    Raises:
        QSchedError: If the edition has no such lesson, or `extra` cannot be used.
    """

    def __init__(
        self,
        lesson: int,
        student: str = "",
        seed: int = 0,
        *,
        edition: int = 1,
        folder: PathLike | None = None,
        extra: PathLike | None = None,
    ) -> None:
        self.edition = whole_number("edition", edition, 1, EDITION)
        self.lesson = whole_number("lesson", lesson, 1, lessons()[-1])
        if self.lesson not in lessons(self.edition):
            raise QSchedError(f"Edition {edition} has no lesson {lesson}. Give edition={EDITION}.")
        if extra is not None and self.edition < EDITION:
            raise QSchedError(
                f"Exercises can be added only to edition {EDITION}. Give that edition."
            )
        self.seed = whole_number("seed", seed, 0, 2**63)
        self._folder = _home(folder)
        self._session = self._open(student, load_catalogue(extra))

    def _open(self, student: str, catalogue: Catalogue) -> Session:
        if not isinstance(student, str):
            raise QSchedError(f"student must be text, in quotes; got {brief(student)}.")
        name = student if identity(student) else ""
        setup = Setup(self.lesson, name, self.seed, self.edition, self._folder)
        return Session.open(setup, catalogue)

    def __repr__(self) -> str:
        return f"<Exercises of lesson {self.lesson}: {', '.join(self._session.keys)}>"

    def _repr_mimebundle_(self, **_: Any) -> Any:
        if not kernel():
            return {"text/plain": repr(self)}
        data, metadata = StudentPanel(self._session)._repr_mimebundle_()
        return {**data, "text/plain": repr(self)}, metadata

    @property
    def student(self) -> str:
        """Whose work is open. It is blank until a name is given."""
        return self._session.student

    @student.setter
    def student(self, name: str) -> None:
        self._session = self._open(name, self._session.catalogue)

    @property
    def solved(self) -> dict[str, bool]:
        """For each exercise, whether a right answer has been given."""
        return {key: self._session.answers.records[key].solved for key in self._session.keys}

    def show(self, key: str) -> ExerciseView:
        """An exercise, with its hints and its solution out of sight.

        Example:
            >>> Exercises(1, edition=3).show("time_saved").solved
            False

        Raises:
            QSchedError: If this lesson has no exercise with that key.
        """
        session = self._session
        if isinstance(key, str) and key not in session.keys:
            for edition in range(self.edition, EDITION + 1):
                if lesson := session.catalogue.lesson_of(key, edition):
                    raise QSchedError(
                        f"{key} is an exercise of lesson {lesson} in edition {edition}. It needs "
                        f"Exercises({lesson}, edition={edition})."
                    )
        session.catch_up()
        return ExerciseView(one_of("exercise", key, session.keys), session)

    def check(self, key: str, answer: Any) -> ExerciseView:
        """Show an exercise with an answer given, such as a function. A wrong one never raises.

        A function's text is saved before it is run, and a call that does not end is stopped.

        Example:
            >>> Exercises(2, edition=3).check("score", lambda errors: sum(errors)).solved
            False

        Raises:
            QSchedError: If there is no such exercise, or a coding one is given no function.
        """
        view = self.show(key)
        view.submit(answer)
        if not view.solved and (
            other := overlooked_function(answer, sys._getframe(1).f_code.co_filename)
        ):
            view.remark(
                f"This cell defines `{other}`, but what was checked is `{answer.__name__}`, from "
                f"before. If you meant them to be the same, correct the spelling after `def`."
            )
        return view

    def game(self, level: int = 1, **settings: Any) -> LessonGame:
        """A `PackingGame` whose stars are kept with the answers.

        Args:
            level: The level to open, from 1 to 8.
            settings: Any other settings of `PackingGame`, such as `only=["game"]`.
        """
        self._session.catch_up()
        return LessonGame(self._session, level=level, **settings)

    def scheduler(
        self,
        circuits: Any = None,
        device: Any = "kolkata",
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        boundary: Function | None = None,
        overlap: Function | None = None,
        fast_overlap: Function | None = None,
        edges: Function | None = None,
        weights: Function | None = None,
        greedy: Function | None = None,
        marginalise: Function | None = None,
    ) -> OwnScheduler:
        """Pack circuits with your own functions, and check them. Ours stand in for any left out.

        From edition 3 on, it then merges the first batch, runs it, and splits the joint counts.

        Example:
            >>> len(Exercises(6, edition=3).scheduler().plan.batches)
            2

        Args:
            circuits: As for `schedule`. By default, the course's running example.
            device: As for `schedule`.
            buffer: As for `schedule`.
            epsilon: As for `schedule`. For the running example, the default is 0.02.
            boundary, overlap, fast_overlap, edges, weights, greedy, marginalise: Your functions
                from the exercises of those names.

        Returns:
            A widget, with the `plan`, your functions' `mistakes`, and the first batch's `run`.

        Raises:
            QSchedError: If there are more than 50 circuits, or a part is not a function.
        """
        functions = boundary, overlap, fast_overlap, edges, weights, greedy, marginalise
        parts = dict(zip(PARTS, functions, strict=True))
        if self.edition < 3:
            for name in (name for name in PARTS if name not in FIRST_PARTS):
                if parts.pop(name) is not None:
                    raise QSchedError(f"{name} can be plugged in only from edition 3 on.")
        if circuits is None:
            widths = _EXAMPLE_WIDTHS if self.edition >= 3 else _FIRST_WIDTHS
            circuits = [benchmark_circuit("real_amplitudes", width) for width in widths]
            epsilon = _EXAMPLE_EPSILON if self.edition >= 3 and epsilon is None else epsilon
        self._session.catch_up()
        return OwnScheduler(self._session, parts, circuits, device, Settings(buffer, epsilon))

    def hand_in(self) -> HandIn:
        """A widget that says what is left to do, downloads the answers, and loads them again."""
        self._session.catch_up()
        return HandIn(self._session)

    def save(self, path: PathLike) -> Path:
        """Write the answers to a file, for `qschedwidgets mark` or for `load`, and return its path.

        Raises:
            QSchedError: If the file cannot be written.
        """
        self._session.catch_up()
        return write_atomically(path, self._session.download())

    def load(self, path: PathLike) -> None:
        """Add the work in a file of this student's, from any lesson. Nothing solved is undone.

        Raises:
            QSchedError: If the file is of another student, seed or edition, or cannot be read.
        """
        self._session.load(read_bytes(path, FILE_BYTES), as_path(path).name)
