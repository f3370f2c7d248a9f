import ast
import subprocess
import sys
from pathlib import Path

import qschedwidgets as qs

LAYERS = [
    "base",
    "device",
    "circuits",
    "scheduling",
    "execution",
    "figures",
    "widgets",
    "exercises",
]
PACKAGE = Path(qs.__file__).parent


def imported_layers(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == len(file.relative_to(PACKAGE).parts):
            yield (node.module or "the whole package").split(".")[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "qschedwidgets" not in ast.unparse(node), f"{file}: use a relative import"


def test_a_folder_imports_only_from_those_before_it():
    for position, layer in enumerate(LAYERS):
        for file in (PACKAGE / layer).rglob("*.py"):
            assert set(imported_layers(file)) <= set(LAYERS[: position + 1]), file


def test_scheduling_loads_no_plotly_ipywidgets_or_aer():
    code = (
        "import sys, qschedwidgets as qs; "
        "plan = qs.schedule([qs.benchmark_circuit('adder', 6)], 'brisbane'); "
        "plan.batches[0].circuit; repr(plan); "
        "print({'plotly', 'ipywidgets', 'qiskit_aer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
