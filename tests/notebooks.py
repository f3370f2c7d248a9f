"""Running the course's notebooks, for the tests and the benchmarks."""

import inspect
import re
import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from qschedwidgets.exercises import solutions

COURSE = Path(__file__).resolve().parents[1] / "tutorials"
NOTEBOOKS = sorted(file.name for file in COURSE.glob("*.ipynb"))
TOUR, *LESSONS = [name for name in NOTEBOOKS if name[0].isdigit()]


def read(name):
    return nbformat.read(COURSE / name, 4)


def with_solutions(cells):
    """Copies of the exercise cells, as a student who gets everything right would leave them."""
    for cell in cells:
        if found := re.search(r'exercises\.(check|show)\("(\w+)"', cell.source):
            kind, key = found.groups()
            source = f"view = {cell.source}\nview.submit(view.question.solution)"
            if kind == "check":
                body = inspect.getsource(getattr(solutions, key)).split(":\n", 1)[1]
                source = re.sub(r" +return None.*\n", lambda _, body=body: body, cell.source)
            yield nbformat.v4.new_code_cell(source)


def execute(notebook, folder, then=None):
    """Run a notebook. `then` gives more cells for the same kernel, once the outputs are in."""
    shutil.copytree(COURSE / "examples", Path(folder) / "examples")
    options = {"store_widget_state": False, "resources": {"metadata": {"path": str(folder)}}}
    client = NotebookClient(notebook, timeout=600, **options)
    with client.setup_kernel():
        client.execute(cleanup_kc=False)
        for cell in then(notebook) if then else ():
            notebook.cells.append(cell)
            client.execute_cell(cell, len(notebook.cells) - 1)
    return notebook
