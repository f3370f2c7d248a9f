"""The Workbench loses nothing to a mistake."""

import pytest
from qiskit import QuantumCircuit, qasm2

import qschedwidgets as qs
from qschedwidgets.scheduling.settings import Settings
from tests.notebooks import COURSE
from tests.widgets.messages import part, send, traces, upload, words
from tests.workloads import mixed

SMALL_CHIP = (COURSE / "examples" / "made_up_chip.csv").read_bytes()


def chain(width):
    circuit = QuantumCircuit(width, name=f"chain_{width}")
    circuit.h(0)
    circuit.cx(range(width - 1), range(1, width))
    circuit.measure_all()
    return circuit


def line_csv(qubits, noisy=()):
    """A calibration of a line of qubits. Readout is poor on those that are `noisy`."""
    head = "Qubit,T1 (us),T2 (us),Readout assignment error,√x (sx) error,CNOT error"
    rows = []
    for q in range(qubits):
        couplers = "; ".join(f"{q}_{n}:0.01" for n in (q - 1, q + 1) if 0 <= n < qubits)
        rows.append(f"{q},100,100,{0.3 if q in noisy else 0.01 + q / 1e4},0.0002,{couplers}")
    return "\n".join([head, *rows, ""]).encode()


def names(bench):
    return [circuit.name for circuit in bench.circuits]


def given_devices(bench):
    return [label for value, label in part(bench, "device")["options"] if isinstance(value, int)]


def test_undo_walks_back_through_changes_and_not_through_tabs():
    bench = qs.Workbench(mixed(3))
    states = []
    for message in (
        {"set": "buffer", "value": 2},
        {"do": "limit_by", "value": "keep"},
        {"do": "device", "value": "guadalupe"},
    ):
        states.append(bench.state)
        assert send(bench, **message) == ""
        send(bench, set="stage", value="boundary")
        send(bench, set="step", value=2)
    assert "wider" in send(bench, do="device", value="armonk")
    for state in reversed(states):
        assert not part(bench, "undo")["disabled"]
        send(bench, do="undo")
        assert bench.state == state
    assert part(bench, "undo")["disabled"]


def test_a_drag_is_undone_at_once_and_brings_a_clique_back(monkeypatch):
    monkeypatch.setattr("qschedwidgets.ui.model._ONE_DRAG", 1e9)
    explorer = qs.CliqueExplorer(mode="play")
    explorer.mine = best = explorer.best
    send(explorer, set="buffer", value=0)
    assert explorer.mine == best
    send(explorer, set="buffer", value=3)
    assert set() < set(explorer.mine) < set(best)
    send(explorer, do="undo")
    assert (explorer.buffer, explorer.mine) == (1, best)


def test_removing_a_circuit_keeps_the_options_of_the_others():
    options = {"pinned": {3: [0, 1, 2]}, "together": [[1, 2]], "shots": [10, 20, 20, 40]}
    bench = qs.Workbench([chain(2), chain(4), chain(4), chain(3)], stage="circuits", **options)
    click = {"do": "remove", "value": part(bench, "remove")["value"]}
    send(bench, **click)
    send(bench, **click)
    assert names(bench) == ["chain_4", "chain_4", "chain_3"]
    assert bench.plan.settings == Settings(
        pinned={2: [0, 1, 2]}, together=[[0, 1]], shots=[20, 20, 40]
    )


@pytest.mark.parametrize("stage", ["graph", "device", "circuits"])
def test_an_impossible_limit_is_put_back_on_any_tab(stage):
    bench = qs.Workbench(stage=stage)
    send(bench, do="limit_by", value="max_batches")
    before = bench.max_batches
    assert "needed" in send(bench, set="max_batches", value=1)
    assert bench.max_batches == before
    assert send(bench, set="stage", value="plan") == ""


def test_the_default_limits_are_the_schedulers():
    bench = qs.Workbench(mixed(2))
    assert bench.plan.settings == Settings()
    bench.epsilon = 0.1
    assert bench.plan.settings == Settings(epsilon=0.1)
    send(bench, do="limit_by", value="max_loss")
    send(bench, set="max_loss", value=0.2)
    assert bench.plan.settings == Settings(max_loss=0.2)
    assert qs.PlanExplorer(mixed(2), epsilon=0.05).plan.settings == Settings(epsilon=0.05)


def test_a_plan_reopened_three_times_lists_one_device(tmp_path):
    plan = qs.schedule([chain(3)], "kolkata")
    saved = plan.save(tmp_path / "plan.json").read_bytes()
    bench = qs.Workbench(stage="circuits")
    for _ in range(3):
        assert upload(bench, "upload_plan", {"plan.json": saved}) == ""
    assert "None of the circuits" in upload(bench, "upload_device", {"tiny.csv": line_csv(2)})
    assert given_devices(bench) == [f"kolkata, {plan.device.calibrated} (27)"]
    assert bench.plan.rows() == plan.rows()


def test_circuits_are_judged_again_on_each_new_device():
    bench = qs.Workbench([chain(3)], stage="circuits")
    files = {f"{n}.qasm": qasm2.dumps(chain(n)).encode() for n in (6, 30)}
    assert "30.qasm" in upload(bench, "upload_circuits", files)
    assert "Set aside until a device can run them: 30.qasm" in words(bench)
    assert upload(bench, "upload_device", {"long.csv": line_csv(40)}) == ""
    assert [circuit.num_qubits for circuit in bench.circuits] == [3, 6, 30]
    assert upload(bench, "upload_device", {"short.csv": line_csv(5)}) == ""
    assert [circuit.num_qubits for circuit in bench.circuits] == [3]
    assert send(bench, do="device", value="kolkata") == ""
    assert [circuit.num_qubits for circuit in bench.circuits] == [3, 6]
    assert "Set aside until a device can run them: 30." in words(bench)


@pytest.mark.parametrize("choice", ["keep_placements", "plan_again"])
def test_a_calibration_over_a_reopened_plan_offers_its_rescoring(tmp_path, choice):
    (tmp_path / "old.csv").write_bytes(line_csv(12))
    plan = qs.schedule([chain(3)], tmp_path / "old.csv")
    qubits = plan.placements[0].qubits
    (tmp_path / "new.csv").write_bytes(line_csv(12, noisy=qubits))
    rescored = plan.rescored(tmp_path / "new.csv")
    bench = qs.Workbench(stage="circuits")
    upload(bench, "upload_plan", {"plan.json": plan.save(tmp_path / "plan.json").read_bytes()})
    upload(bench, "upload_device", {"new.csv": line_csv(12, noisy=qubits)})
    assert all(sentence in words(bench) for sentence in rescored.drift)
    assert send(bench, do=choice) == send(bench, set="stage", value="plan") == ""
    expected = rescored if choice == "keep_placements" else rescored.replanned
    assert bench.plan.rows() == expected.rows()
    assert (bench.plan.placements[0].qubits == qubits) == (choice == "keep_placements")
    assert send(bench, do="click_table", value=0) == ""


def test_another_chip_over_a_reopened_plan_gets_a_new_plan():
    bench = qs.Workbench.from_plan(qs.schedule([chain(3)], "kolkata"), stage="circuits")
    assert upload(bench, "upload_device", {"chip.csv": SMALL_CHIP}) == ""
    assert "does not carry over" in words(bench)
    assert bench.plan.device is bench.device


def test_clicked_qubits_are_excluded_from_the_plan():
    bench = qs.Workbench([chain(3)], stage="device")
    best = bench.plan.placements[0].qubits
    send(bench, set="excluding", value=True)
    for qubit in (*best, 0, 0):
        send(bench, do="click_chip", value=qubit)
    assert len(traces(bench, "chip", "excluded")[0]["x"]) == 3
    assert bench.plan == qs.schedule([chain(3)], "kolkata", exclude=best)
    assert not set(best) & set(bench.plan.placements[0].qubits)


def test_options_that_follow_the_circuits_or_the_device_can_be_given_with_them():
    options = {"pinned": {0: [0, 1, 2]}, "together": [[1, 2]], "exclude": [25]}
    explorer = qs.PlanExplorer([chain(3)] * 3, "kolkata", **options)
    assert explorer.plan.settings == Settings(**options)
    assert qs.PlanExplorer.from_plan(explorer.plan)._options == Settings(**options)


def test_a_queue_keeps_a_group_on_the_same_qubits():
    circuit = qs.benchmark_circuit("qaoa", 3)
    explorer = qs.QueueExplorer([circuit] * 2, together=[[0, 1]], arrivals=[0, 0], explained=1)
    first, second = explorer.run.plan.placements
    assert (first.qubits, explorer.run.waits) == (second.qubits, (0, 1))
