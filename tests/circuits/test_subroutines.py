"""Random subroutines, written as OpenQASM beside Python functions that do the same.

Qubits are only flipped, so each program has one outcome, and Python can hold a qubit as a bit.
"""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.reading import THREE, outcomes, read

# A scope maps each name to a list of two bits. In Python, `scope["q"]` holds the qubits.


def statement(rng, names, subroutines, depth):
    """A statement's text, and the function that does the same to a scope."""
    kinds = ["flip", "measure one", "measure both", "constant", "copy"]
    kinds += ["call", "call", "call for effect"] if subroutines else []
    kinds += ["if", "if", "for"] if depth < 2 else []
    kind, name, other = rng.choice(kinds), rng.choice(names), rng.choice(names)
    j, k, number = rng.randrange(2), rng.randrange(2), rng.randrange(4)

    def assignment(text, value, at=slice(None)):
        return text, lambda scope: scope[name].__setitem__(at, value(scope))

    if kind == "flip":
        return f"x q[{k}];", lambda scope: scope["q"].__setitem__(k, 1 - scope["q"][k])
    if kind == "measure one":
        return assignment(f"{name}[{j}] = measure q[{k}];", lambda scope: scope["q"][k], j)
    if kind == "measure both":
        return assignment(f"{name} = measure q;", lambda scope: scope["q"])
    if kind == "constant":
        return assignment(f'{name} = "{number:02b}";', lambda _: [number % 2, number // 2])
    if kind == "copy":
        return assignment(f"{name}[{j}] = !{other}[{k}];", lambda scope: 1 - scope[other][k], j)
    if kind.startswith("call"):
        called = rng.choice(list(subroutines))
        text, call = f"{called}(q, {other});", lambda s: subroutines[called](s["q"], s[other])
        return assignment(f"{name} = {text}", call) if kind == "call" else (text, call)
    text, body = block(rng, names, subroutines, depth + 1)
    if kind == "for":
        return f"for int _ in [0:1] {{ {text} }}", lambda scope: (body(scope), body(scope))
    test, holds = rng.choice(
        [
            (f"{name}[{j}]", lambda scope: scope[name][j]),
            (f"{name} != {number}", lambda scope: scope[name] != [number % 2, number // 2]),
        ]
    )
    return f"if ({test}) {{ {text} }}", lambda scope: holds(scope) and body(scope)


def block(rng, names, subroutines, depth=0):
    steps = [statement(rng, names, subroutines, depth) for _ in range(rng.randint(1, 4 - depth))]
    return " ".join(text for text, _ in steps), lambda scope: [step(scope) for _, step in steps]


def subroutine(rng, name, subroutines):
    text, body = block(rng, ["given", "a", "a", "b"], dict(subroutines))
    returned = rng.choice(["a", "a", "a", "given", "q"])

    def function(qubits, given):
        body(scope := {"q": qubits, "given": list(given), "a": [0, 0], "b": [1, 0]})
        return list(scope[returned])

    head = f'def {name}(qubit[2] q, bit[2] given) -> bit[2] {{ bit[2] a; bit[2] b = "01";'
    return f"{head} {text} return {returned.replace('q', 'measure q')}; }}", function


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_inlined_subroutines_do_what_functions_do(rng):
    lines, subroutines = ["qubit[2] q; bit[2] c; bit[2] d; bit[2] last;"], {}
    for name in ("f", "g"):
        text, subroutines[name] = subroutine(rng, name, subroutines)
        lines.append(text)
    text, main = block(rng, ["c", "d"], subroutines)
    lines += ["x q[0]; c = measure q;", text, "c = g(q, d); last = measure q;"]
    main(scope := {"q": [1, 0], "c": [1, 0], "d": [0, 0]})
    scope["c"] = subroutines["g"](scope["q"], scope["d"])
    right = " ".join(f"{high}{low}" for low, high in (scope[name] for name in "qdc"))
    assert outcomes([read(THREE + "\n".join(lines))], "fez") == [right], "\n".join(lines)
