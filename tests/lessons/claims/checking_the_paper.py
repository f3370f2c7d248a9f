import math
from statistics import fmean

from qschedwidgets.circuits.paper import TABLE_2, TABLE_3
from tests.lessons import example as ex


def check(lesson, says):
    says("from December 2021", "2021-12" in lesson.devices["kolkata"].label)
    settings = lesson.as_in_the_paper([lesson.circuit], "kolkata").settings
    says(f"the {settings.method} method of lesson 5, with a buffer of {settings.buffer}")

    says(f"a {lesson.circuit.num_qubits}-qubit circuit")
    rows = lesson.cell("def run_on").rows
    ours, theirs = rows[::2], rows[1::2]
    nearer = all(best - middle < middle - worst for best, middle, worst in ours + theirs)
    says("Nearer to the best, in every family, as in the paper", nearer and len(ours) == 4)
    error = math.sqrt(0.9 * 0.1 / 8000)
    says(
        f"near 0.9 and 8,000 shots, it is the square root of 0.9 × 0.1 / 8,000, "
        f"which is {error:.4f}"
    )
    says(f"the 95% interval reaches {1.96 * error:.3f}")
    says("more than ten times that", all(best - worst > 19.6 * error for best, _, worst in ours))
    gaps = [
        abs(a - b) for x, y in zip(ours, theirs, strict=False) for a, b in zip(x, y, strict=True)
    ]
    says("differ from the paper's by more than that interval", fmean(gaps) > 3 * 1.96 * error)

    packed, alone = TABLE_2[10]
    says(f"{alone:.3f} − {packed:.3f} = {round(alone, 3) - round(packed, 3):.3f}")
    rows = [(row[1], row[3]) for row in lesson.cell("TABLE_2.items").rows]
    reach = max(1.96 * math.sqrt(f * (1 - f) / 8000) for row in rows for f in row)
    says(f"8,000 shots again, and its interval reaches {reach:.2f} at most")
    says(
        "so one of 0.01 could be chance, but one of over 0.02 is real",
        0.01 < math.sqrt(2) * reach < 0.02,
    )
    *narrow, wide = (by_itself - shared for shared, by_itself in rows)
    says("four circuits with 2,000 shots each", bool(lesson.cell("shots=2000")))
    says("Up to 7 qubits, we lose under 0.03", all(0 < loss < 0.03 for loss in narrow))
    says("At 10 qubits we lose about 0.05", abs(wide - 0.05) < 0.01)
    says("several times the paper's loss", wide > 2.5 * (alone - packed))
    lesson.takes_as_given("If 3 fit")
    says("Two circuits of 10 qubits cover most of the chip")
    says("Ours do", all(ex.falls(column) for column in zip(*rows, strict=True)))

    on = {name: device.num_qubits for name, device in lesson.devices.items()}
    says(f"an IBM chip with {on['brisbane']} qubits")
    curves = [trace.y for trace in lesson.figure.data]
    says("the two lines fall as the circuits grow", all(each[0] > each[-1] for each in curves))
    pairs = zip(curves[::2], curves[1::2], strict=True)
    gaps = [b - a for pair in pairs for a, b in zip(*pair, strict=True)]
    says("they lie close together", fmean(gaps) < 0.03)

    lesson.takes_as_given("We offer 14 circuits")
    fits = {name: max(n for (at, _), n in TABLE_3.items() if at == name) for name in on}
    says(f"fits {fits['kolkata']} circuits on {on['kolkata']} qubits")
    says(f"and {fits['brisbane']} on {on['brisbane']}")
    says(f"that {fits['brisbane']} is the limit")
    table = lesson.cell("TABLE_3.items").rows
    says("at least twice as many", all(ours >= 2 * theirs for _, theirs, ours in table[2:]))
    says("On Kolkata we agree with it", all(ours == theirs for _, theirs, ours in table[:2]))
    says(f"of 7 qubits use only {7 * fits['brisbane']} of Brisbane's {on['brisbane']} qubits")
