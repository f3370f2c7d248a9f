"""Three doors for a file, each of which gives the counts of its circuits without noise."""

import json
import threading

import qschedwidgets as qs
from qschedwidgets.circuits.reading.files import Reader
from qschedwidgets.cli import main
from tests.workloads import device

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def read(text, **parameters):
    """The circuit in a text, which must give no warning."""
    reader = Reader(parameters=parameters)
    ((_, circuit),) = reader.uploads([("file.qasm", text.encode())])
    assert reader.warnings == []
    return circuit


def results(circuits, chip="brisbane", shots=64):
    plan = qs.schedule(circuits, device(chip), method="greedy", epsilon=0)
    return qs.simulate(plan, shots, noise=False, alone=False)


def outcomes(circuits, chip="brisbane"):
    """For each circuit, the outcomes that it gave, in one string."""
    return ["|".join(each.counts) for each in results(circuits, chip)]


def press(bench, action, value=None, files=None):
    """Send what the browser would. Returns the problem that the widget then shows."""
    message = {"do": action, "value": value, "scope": bench._scope, "view": "test"}
    message |= {"files": list(files)} if files else {}
    bench._receive(message, [memoryview(data) for data in (files or {}).values()])
    while bench._status.get("stage"):
        threading.Event().wait(0.005)
    return bench._status.get("error", "")


def workbench(chip="brisbane"):
    """At its first stage, where an upload replaces the circuits."""
    bench = qs.Workbench([qs.benchmark_circuit("qaoa", 2)], device(chip), stage="circuits")
    bench.stages["circuits"].replace = True
    return bench


def command(capsys, *arguments):
    """The JSON that `schedule` prints, and its standard error."""
    status = main(["schedule", *map(str, arguments), "--json"])
    out, error = capsys.readouterr()
    assert status == 0, error
    return json.loads(out), error
