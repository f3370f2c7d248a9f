import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import qschedwidgets as qs

LAYERS = [
    "base", "device", "circuits", "scheduling.layouts", "scheduling.paper", "scheduling.packing",
    "scheduling", "execution", "primitives", "figures", "ui", "widgets", "exercises", "site",
    "cli",
]  # fmt: skip
PACKAGE = Path(qs.__file__).parent
MODULES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts): ast.parse(file.read_text())
    for file in PACKAGE.glob("*/**/*.py")
    if "tutorials" not in file.relative_to(PACKAGE).parts
}
# `plan.save()` and the like load the layer that does their work when they are first called.
CONVENIENCES = {"scheduling.plan", "execution.results"}


def imports(module):
    """The package's modules and folders that a module imports."""
    tree, home = MODULES[module], "qschedwidgets." + module.rpartition(".")[0]
    for node in tree.body if module in CONVENIENCES else ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), home).partition(".")[2]
            for name in node.names:
                yield f"{source}.{name.name}" if f"{source}.{name.name}" in MODULES else source
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "qschedwidgets" not in ast.unparse(node), f"{module}: use a relative import"


def layer(module):
    return next(n for n, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))


def test_a_folder_imports_only_from_those_before_it():
    assert [(m, i) for m in MODULES for i in imports(m) if layer(i) > layer(m)] == []


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({module: set(imports(module)) for module in MODULES}).static_order()
    assert set(order) >= set(MODULES)


def test_scheduling_loads_no_plotly_ipywidgets_or_aer():
    code = (
        "import sys, qschedwidgets as qs; "
        "plan = qs.schedule([qs.benchmark_circuit('adder', 6)], 'brisbane'); "
        "plan.batches[0].circuit; repr(plan); "
        "print({'plotly', 'ipywidgets', 'qiskit_aer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
