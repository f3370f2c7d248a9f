"""What students might write for each coding exercise: plausible wrong functions, and right ones."""

import math
from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
from qiskit.quantum_info import hellinger_fidelity
from qiskit.result import marginal_distribution

from qschedwidgets.exercises import solutions as right
from qschedwidgets.exercises.assembly import FIRST_PARTS, PARTS


def parts(edition):
    """Right functions for the student's scheduler."""
    return {name: getattr(right, name) for name in (PARTS if edition >= 3 else FIRST_PARTS)}


def near(pairs, buffer, distance):
    return any(distance[p][q] <= buffer for p, q in pairs)


def shares(a, b):
    return bool(set(a) & set(b))


def ends(layout, neighbours):
    return right.boundary(layout, neighbours)


def outside(layout, neighbours):
    return [n for q in layout for n in neighbours[q] if n not in layout]


def edges_where(apart, pairs=lambda count: combinations(range(count), 2), any_circuit=False):
    """An `edges` that tries some `pairs` of positions, and joins those that are `apart`."""
    return lambda vertices, buffer, distance: [
        [u, v]
        for u, v in pairs(len(vertices))
        if any_circuit or vertices[u][0] != vertices[v][0]
        if apart(vertices[u][1], vertices[v][1], buffer, distance)
    ]


def far(*case):
    return not right.overlap(*case)


def first_edge_of_each(vertices, buffer, distance):
    found = {}
    for u, v in right.edges(vertices, buffer, distance):
        found.setdefault(u, [u, v])
    return list(found.values())


def sums(costs, edges):
    return [costs[u] + costs[v] for u, v in edges]


def flipped_about(top):
    return lambda costs, edges: [top(costs, edges) - raw for raw in sums(costs, edges)]


def greedy_taking(take, stop=False, both_ways=True):
    """A `greedy` that adds what `take(new ends, clique, joined)` gives for each edge."""

    def greedy(edges):
        def joined(u, v):
            return [u, v] in edges or (both_ways and [v, u] in edges)

        clique = []
        for edge in edges:
            new = [end for end in edge if end not in clique]
            taken = take(new, clique, joined)
            if stop and new and not taken:
                break
            clique += taken
        return clique

    return greedy


def whole(new, clique, joined):
    return new if all(joined(v, m) for v in new for m in clique) else []


def each_end(new, clique, joined):
    return [v for v in new if all(joined(v, m) for m in clique)]


def largest_clique(edges):
    vertices = sorted({v for edge in edges for v in edge})
    for size in range(len(vertices), 1, -1):
        for group in combinations(vertices, size):
            if all(list(pair) in edges for pair in combinations(group, 2)):
                return list(group)


def greedy_by_sets(edges):
    pairs, clique = {tuple(edge) for edge in edges}, set()
    for edge in edges:
        if pairs.issuperset(combinations(sorted(clique | set(edge)), 2)):
            clique.update(edge)
    return clique


def greedy_that_empties_its_list(edges):
    every, clique = [set(edge) for edge in edges], edges.pop(0)
    while edges:
        new = [v for v in edges.pop(0) if v not in clique]
        clique += whole(new, clique, lambda u, v: {u, v} in every)
    return tuple(clique)


def touching(coupler, layouts):
    return sum(shares(coupler, layout) for layout in layouts)


def counted(key_of):
    def marginalise(counts, clbits):
        found = Counter()
        for outcome, count in counts.items():
            found[key_of(outcome, clbits)] += count
        return found

    return marginalise


def key_of(outcome, clbits):
    return "".join(outcome[::-1][bit] for bit in clbits)[::-1]


def chances(counts):
    return {key: count / sum(counts.values()) for key, count in counts.items()}


def roots(p, q):
    return [math.sqrt(p[key] * q.get(key, 0)) for key in p]


# Each wrong function comes with some words that the feedback should have.
WRONG = {
    "score": [
        (sum, "do not add"),
        (lambda e: min(1, sum(e)), "do not add"),
        (lambda e: 1 - right.score(e), "chance of success"),
        (max, "at least one"),
        (math.prod, "at least one"),
        (lambda e: 1 - math.prod(e), ""),
        (lambda e: right.score(set(e)), ""),
        (lambda e: right.score(e[1:]), ""),
        (lambda e: right.score(e[:10]), ""),
        (lambda e: round(right.score(e), 2), ""),
        (lambda e: 1 - (1 - sum(e) / len(e)) ** len(e), ""),
        (lambda e: 1 - math.exp(-sum(e)), ""),
    ],
    "candidates": [
        (lambda s, e: [i for i, x in enumerate(s) if x < min(s) + e], "no more than"),
        (
            lambda s, e: [i for i, x in enumerate(s) if x < min(s) + e or x == min(s)],
            "no more than",
        ),
        (lambda s, e: [i for i, x in enumerate(s) if x <= s[0] + e], "lowest"),
        (lambda s, e: [i for i, x in enumerate(s) if x <= min(s[: i + 1]) + e], "lowest"),
        (lambda s, e: [i for i, x in enumerate(s) if x <= e], ""),
        (lambda s, e: [i for i, x in enumerate(s) if x <= min(s) * (1 + e)], ""),
        (lambda s, e: [i for i, x in enumerate(s) if x >= max(s) - e], ""),
        (lambda s, e: [s.index(x) for x in s if x <= min(s) + e], "twice"),
        (lambda s, e: {s.index(x) for x in s if x <= min(s) + e}, ""),
        (lambda s, e: right.candidates(sorted(s), e), ""),
        (lambda s, e: [x for x in s if x <= min(s) + e], "list of positions"),
        (lambda s, e: [i + 1 for i in right.candidates(s, e)], "counted from zero"),
    ],
    "boundary": [
        (outside, "not in the layout"),
        (lambda a, near: [q for q in a for n in near[q] if n not in a], "once"),
        (lambda a, near: a, "no neighbour outside"),
        (lambda a, near: near[99], "raised.*KeyError"),
        (lambda a, near: [q for q in a if all(n not in a for n in near[q])], "left out"),
        (lambda a, near: [q for q in a if near[q][0] not in a], "left out"),
        (lambda a, near: [q for q in a if near[q][-1] not in a], "left out"),
        (lambda a, near: [q for q in a if {near[q][0], near[q][-1]} - {*a}], "left out"),
        (lambda a, near: [q for q in a if sum(n in a for n in near[q]) < 2], ""),
        (lambda a, near: [q for q in a if sum(n not in a for n in near[q]) == 1], "left out"),
        (lambda a, near: [q for q in a if not all(a[0] <= n <= a[-1] for n in near[q])], ""),
        (lambda a, near: {a[0], a[-1]}, ""),
        (lambda a, near: ends(a, near) or a, "inner"),
    ],
    "overlap": [
        (lambda a, b, n, d: right.overlap(a, b, n - 1, d), "at most the buffer"),
        (lambda a, b, n, d: right.overlap(a, b, n + 1, d), "more than the buffer"),
        (lambda a, b, n, d: right.overlap(a, b, 1, d), ""),
        (lambda a, b, n, d: d[a[0]][b[0]] <= n, "at most the buffer"),
        (lambda a, b, n, d: near(product(a[:1], b), n, d), ""),
        (lambda a, b, n, d: near(zip(a, b, strict=False), n, d), ""),
        (lambda a, b, n, d: near(product(a, b[: len(a)]), n, d), ""),
        (lambda a, b, n, d: near(product({a[0], a[-1]}, {b[0], b[-1]}), n, d), ""),
        (lambda a, b, n, d: near(((p, q) for p, q in product(a, b) if p < q), n, d), ""),
        (lambda a, b, n, d: any(d[p][q] == n for p in a for q in b), ""),
        (lambda a, b, n, d: any(0 < d[p][q] <= n for p in a for q in b), ""),
        (lambda a, b, n, d: all(d[p][q] <= n for p in a for q in b), ""),
        (lambda a, b, n, d: any(abs(p - q) <= n for p in a for q in b), ""),
        (lambda a, b, n, d: shares(a, b), ""),
        (far, ""),
    ],
    "fast_overlap": [
        (lambda a, b, n, d, w: near(product(ends(a, w), ends(b, w)), n, d), "Both layouts use"),
        (lambda a, b, n, d, w: right.overlap(a, b, n, d), "inner qubit"),
        (lambda a, b, n, d, w: shares(a, b) or right.overlap(a, b, n, d), "inner qubit"),
        (lambda a, b, n, d, w: shares(a, b) or right.overlap(ends(a, w), b, n, d), "inner qubit"),
        (lambda a, b, n, d, w: shares(a, b) or right.overlap(a, ends(b, w), n, d), "inner qubit"),
        (
            lambda a, b, n, d, w: shares(a, b) or right.overlap(outside(a, w), outside(b, w), n, d),
            "",
        ),
        (lambda a, b, n, d, w: right.fast_overlap(a, b, n - 1, d, w), "at most the buffer"),
        (lambda a, b, n, d, w: not shares(a, b) and right.fast_overlap(a, b, n, d, w), "Both"),
        (lambda a, b, n, d, w: {*a} <= {*b} or right.overlap(ends(a, w), ends(b, w), n, d), "Both"),
        (
            lambda a, b, n, d, w: (
                {*a} <= {*b} or {*b} <= {*a} or right.overlap(ends(a, w), ends(b, w), n, d)
            ),
            "Both",
        ),
        (lambda a, b, n, d, w: shares(a, b) or d[ends(a, w)[0]][ends(b, w)[0]] <= n, ""),
        (lambda a, b, n, d, w: shares(a, b), ""),
    ],
    "edges": [
        (edges_where(far, any_circuit=True), "same circuit"),
        (lambda v, n, d: right.edges(v, n - 1, d), "needs more than"),
        (lambda v, n, d: right.edges(v, n + 1, d), "more than the buffer"),
        (lambda v, n, d: right.edges(v, 1, d), ""),
        (lambda v, n, d: right.edges(v, n, d) * 2, "once"),
        (edges_where(far, lambda count: product(range(count), repeat=2)), "once"),
        (edges_where(far, lambda count: pairwise(range(count))), ""),
        (edges_where(far, lambda count: combinations(range(count - 1), 2)), ""),
        (edges_where(right.overlap), ""),
        (edges_where(lambda a, b, n, d: not shares(a, b)), ""),
        (edges_where(lambda a, b, n, d: any(d[p][q] > n for p in a for q in b)), ""),
        (edges_where(lambda a, b, n, d: d[a[0]][b[0]] > n), ""),
        (edges_where(lambda a, b, n, d: not near(zip(a, b, strict=False), n, d)), ""),
        (lambda v, n, d: [[a, b] for a, b in right.edges(v, n, d) if v[a][0] < v[b][0]], ""),
        (lambda v, n, d: [[v[a][0], v[b][0]] for a, b in right.edges(v, n, d)], ""),
        (first_edge_of_each, ""),
    ],
    "weights": [
        (sums, "largest summed"),
        (flipped_about(lambda c, e: 1), "largest summed"),
        (flipped_about(lambda c, e: 0), ""),
        (flipped_about(lambda c, e: max(c)), ""),
        (flipped_about(lambda c, e: sum(sorted(c)[-2:])), ""),
        (flipped_about(lambda c, e: sums(c, e)[-1]), ""),
        (flipped_about(lambda c, e: sums(c, e)[0]), ""),
        (lambda c, e: [raw - min(sums(c, e)) for raw in sums(c, e)], ""),
        (lambda c, e: [max(sums(c, e[: i + 1])) - raw for i, raw in enumerate(sums(c, e))], ""),
        (lambda c, e: sorted(right.weights(c, e), reverse=True), ""),
        (lambda c, e: list(dict.fromkeys(right.weights(c, e))), ""),
        (lambda c, e: [w for w in right.weights(c, e) if w], ""),
    ],
    "greedy": [
        (greedy_taking(each_end), "whole or not at all"),
        (
            greedy_taking(lambda *state: each_end(*state) and state[0]),
            "(not a clique|accepts|refuses)",
        ),
        (greedy_taking(lambda new, c, j: whole(new, c, j) if len(new) == 1 or not c else []), ""),
        (greedy_taking(lambda new, c, j: whole(new, c, j) if len(new) == 2 else []), "accepts"),
        (greedy_taking(lambda new, c, j: whole(new, c[-1:], j)), "(not a clique|accepts|refuses)"),
        (greedy_taking(lambda new, c, j: whole(new, c[:2], j)), "(not a clique|accepts|refuses)"),
        (
            greedy_taking(lambda new, c, j: whole(new[:1], c, j) and new),
            "(not a clique|accepts|refuses)",
        ),
        (greedy_taking(lambda new, c, j: whole(new, c, j) if len(c) < 3 else []), "accepts"),
        (greedy_taking(whole, stop=True), "accepts"),
        (greedy_taking(whole, both_ways=False), ""),
        (lambda e: e[0], "every edge"),
        (lambda e: {v for edge in e for v in edge}, "not a clique"),
        (lambda e: right.greedy(e[::-1]), "order given"),
        (lambda e: right.greedy(sorted(e)), "order given"),
        (lambda e: right.greedy([e[0], *sorted(e[1:])]), ""),
        (largest_clique, ""),
    ],
    "allowed": [
        (lambda ls, c: sum(map(len, ls)) == len({q for a in ls for q in a}), "Two layouts"),
        (lambda ls, c: all(sum((a in o) + (b in o) for o in ls) <= 1 for a, b in c), "both of its"),
        (lambda ls, c: all(sum(a in o and b in o for o in ls) <= 1 for a, b in c), "Two layouts"),
        (lambda ls, c: all(sum(a in o for o in ls) <= 1 for a, _ in c), "Two layouts"),
        (lambda ls, c: all(touching(pair, ls) <= 2 for pair in c), "Two layouts"),
        (lambda ls, c: all(touching(pair, ls) == 1 for pair in c), ""),
        (lambda ls, c: any(touching(pair, ls) <= 1 for pair in c), ""),
        (lambda ls, c: right.allowed(ls, c[1:]), ""),
        (lambda ls, c: right.allowed(ls, c[:-1]), ""),
        (lambda ls, c: right.allowed(ls[:2], c), ""),
        (lambda ls, c: all(right.allowed(pair, c) for pair in pairwise(ls)), ""),
        (lambda ls, c: right.allowed({tuple(a) for a in ls}, c), ""),
        (lambda ls, c: not right.allowed(ls, c), ""),
    ],
    "marginalise": [
        (lambda c, bits: {key_of(k, bits): n for k, n in c.items()}, "none may be lost"),
        (lambda c, bits: Counter(key_of(k, bits) for k in c), "none may be lost"),
        (lambda c, bits: chances(right.marginalise(c, bits)), "none may be lost"),
        (counted(lambda k, bits: key_of(k, sorted(bits))), "on the right"),
        (counted(lambda k, bits: key_of(k[::-1], bits)), "on the right"),
        (counted(lambda k, bits: key_of(k, bits)[::-1]), "on the right"),
        (counted(lambda k, bits: "".join(k[bit] for bit in bits)), "on the right"),
        (counted(lambda k, bits: "".join(k[-bit] for bit in bits[::-1])), ""),
        (counted(lambda k, bits: k[-len(bits) :]), ""),
        (counted(lambda k, bits: key_of(k, range(min(bits), max(bits) + 1))), ""),
        (counted(lambda k, bits: int(key_of(k, bits), 2)), "string of bits"),
        (counted(lambda k, bits: tuple(key_of(k, bits))), "string of bits"),
    ],
    "fidelity": [
        (lambda c, i: math.sqrt(right.fidelity(c, i)), "squared"),
        (lambda c, i: sum(c.get(k, 0) for k in i) / sum(c.values()), "share of shots"),
        (lambda c, i: sum(x * x for x in roots(chances(c), i)), ""),
        (lambda c, i: sum(roots(c, i)) ** 2, ""),
        (lambda c, i: sum(roots(c, i)) ** 2 / 1000, ""),
        (lambda c, i: right.fidelity(c, dict.fromkeys(i, 1 / len(i))), ""),
        (lambda c, i: right.fidelity({k: n for k, n in c.items() if k in i}, i), ""),
        (lambda c, i: sum(math.sqrt(p * i[k]) for k, p in chances(c).items()) ** 2, "KeyError"),
        (lambda c, i: right.fidelity(c, dict(zip(c, i.values(), strict=False))), ""),
        (lambda c, i: 1 - right.fidelity(c, i), ""),
    ],
}

RIGHT = {
    "score": [
        lambda e: 1 - math.prod(1 - x for x in e),
        lambda e: 1 - np.prod(1 - np.array(e)),
        lambda e: round(right.score(e[::-1]), 4),
    ],
    "candidates": [
        lambda s, e: [i for i in range(len(s)) if s[i] - min(s) <= e],
        lambda s, e: np.flatnonzero(np.array(s) <= min(s) + e),
        lambda s, e: sorted(right.candidates(s, e), key=s.__getitem__),
    ],
    "boundary": [
        lambda a, near: {q for q in a for n in near[q] if n not in a},
        lambda a, near: sorted(q for q in a if set(near[q]) - set(a)),
        lambda a, near: {*a} & {n for q in near if q not in a for n in near[q]},
    ],
    "overlap": [
        lambda a, b, n, d: min(d[q][p] for p in a for q in b) <= n,
        lambda a, b, n, d: (np.array(d)[np.ix_(a, b)] <= n).any(),
        lambda a, b, n, d: shares(a, b) or not all(d[p][q] > n for p, q in product(a, b)),
    ],
    "fast_overlap": [
        lambda a, b, n, d, w: shares(a, b) or right.overlap(ends(a, w), ends(b, w), n, d),
        lambda a, b, n, d, w: right.overlap(ends(b, w), ends(a, w), n, d) or shares(a, b),
        lambda a, b, n, d, w: (
            any(q in b for q in a) or min(d[p][q] for p in ends(a, w) for q in ends(b, w)) <= n
        ),
    ],
    "edges": [
        edges_where(far),
        edges_where(far, lambda count: ((u, v) for u in range(count) for v in range(u))),
        lambda v, n, d: {tuple(edge) for edge in right.edges(v, n, d)},
    ],
    "weights": [
        flipped_about(lambda c, e: max(sums(c, e))),
        lambda c, e: (raw := np.array(c)[np.array(e)].sum(axis=1)).max() - raw,
        lambda c, e: tuple(round(w, 4) for w in right.weights(c, e)),
    ],
    "greedy": [greedy_taking(whole), greedy_by_sets, greedy_that_empties_its_list],
    "allowed": [
        lambda ls, c: max(touching(pair, ls) for pair in c) < 2,
        lambda ls, c: (
            not any(shares(p, a) and shares(p, b) for a, b in combinations(ls, 2) for p in c)
        ),
        lambda ls, c: int(right.allowed(ls[::-1], c)),
    ],
    "marginalise": [
        counted(key_of),
        marginal_distribution,
        lambda c, bits: {"0" * len(bits): 0} | right.marginalise(c, bits),
    ],
    "fidelity": [
        hellinger_fidelity,
        lambda c, i: sum(roots(i, chances(c))) ** 2,
        lambda c, i: round(right.fidelity(c, i), 4),
    ],
}
