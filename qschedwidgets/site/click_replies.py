"""What the judge of a click exercise says, as data that a page can look up.

Nothing here knows any exercise's rules: every reply comes from calling the real judge.

There are 2 ** 27 ways to click 27 qubits. So they are sampled, and the sample is compressed into a
decision list (Rivest, "Learning decision lists", 1987), such as "if qubit 4 is picked, say this;
else if five are picked, say that". A table has the right answers, and the likely wrong ones that
no rule covers. To any other answer, the page says that it has no reply on record.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

Picks = frozenset[int]
Judge = Callable[[Picks], str]
"""Gives the reply to a wrong answer, and "" for a right one."""

_MOST_ENUMERATED = 20_000  # answers in one family; all sets of 4 among 27 qubits are 17,550
_RANDOM_ANSWERS = 3_000  # to learn the rules from, and as many again to test them on
_MOST_RIGHT = 500  # right answers whose neighbours are searched for more
_LEAST_SUPPORT = 8  # answers that must agree with a rule; fewer could agree by chance


class Rule(NamedTuple):
    """If an `item` is picked (`value` 1) or not (0), give the `reply`.

    With no item, the `value` is how many are picked.
    """

    item: int | None
    value: int
    reply: str

    def covers(self, picks: Picks) -> bool:
        """Whether it applies to an answer."""
        return self.value == (len(picks) if self.item is None else self.item in picks)


@dataclass(frozen=True)
class ClickReplies:
    """An answer's reply is in the `table`, or else it is that of the first rule that covers it."""

    table: dict[Picks, str]
    rules: list[Rule]


def _first_rule(rules: Sequence[Rule], picks: Picks) -> Rule | None:
    return next((rule for rule in rules if rule.covers(picks)), None)


def _subsets(items: Sequence[int], sizes: Iterable[int]) -> Iterator[Picks]:
    for size in sizes:
        if math.comb(len(items), size) <= _MOST_ENUMERATED:
            yield from map(frozenset, combinations(items, size))


def _likely_answers(items: Sequence[int], solution: Picks, judge: Judge) -> set[Picks]:
    """The smallest answers, those of the solution's size, and those near a right one."""
    if 2 ** len(items) <= _MOST_ENUMERATED:
        return set(_subsets(items, range(len(items) + 1)))
    answers = {*_subsets(items, {0, 1, 2, len(solution), len(items)})}
    answers |= {solution ^ change for change in _subsets(items, range(4))}
    right = [picks for picks in sorted(answers, key=sorted) if not judge(picks)]
    for position, picks in enumerate(right):  # which grows as more are found
        if position == _MOST_RIGHT:
            break
        near = [picks ^ {item} for item in items]
        near += [picks ^ {old, new} for old in sorted(picks) for new in items if new not in picks]
        right += [other for other in near if other not in answers and not judge(other)]
        answers.update(near)
    return answers


def _random_answers(items: Sequence[int], solution: Picks, rng: random.Random) -> list[Picks]:
    """Half are of any size, and half are at any distance from the solution."""
    changes = (rng.sample(items, rng.randint(1, len(items))) for _ in range(_RANDOM_ANSWERS))
    return [frozenset(c) ^ solution if k % 2 else frozenset(c) for k, c in enumerate(changes)]


def _decision_list(items: Sequence[int], answers: Sequence[Picks], judge: Judge) -> list[Rule]:
    """Repeatedly take the condition that covers the most answers left, all with one reply."""
    picked = np.array([[item in picks for item in items] for picks in answers])
    counts = range(len(items) + 1)
    conditions: list[tuple[int | None, int]] = [(item, v) for v in (1, 0) for item in items]
    conditions += [(None, count) for count in counts]
    holds = np.hstack([picked, ~picked, picked.sum(axis=1)[:, None] == np.array(counts)])
    texts, replies = np.unique([judge(picks) for picks in answers], return_inverse=True)
    rules: list[Rule] = []
    while True:
        covered = [replies[column] for column in holds.T]
        support = [
            len(each) if len(each) and each.min() == each.max() and texts[each[0]] else 0
            for each in covered
        ]
        best = int(np.argmax(support))
        if support[best] < _LEAST_SUPPORT:
            return rules
        rules.append(Rule(*conditions[best], str(texts[covered[best][0]])))
        left = ~holds[:, best]
        holds, replies = holds[left], replies[left]


def click_replies(items: Sequence[int], solution: Picks, judge: Judge) -> ClickReplies:
    """Record a judge of sets of `items`."""
    judge, rng = cache(judge), random.Random(0)
    likely = _likely_answers(items, solution, judge)
    sample = [*sorted(likely, key=sorted), *_random_answers(items, solution, rng)]
    rules = _decision_list(items, sample, judge)
    for picks in _random_answers(items, solution, rng):
        if (rule := _first_rule(rules, picks)) and rule.reply != judge(picks):
            rules = rules[: rules.index(rule)]  # it held by chance, and later ones lean on it
    # Each rule on an item halves what is left, so what is left can often be listed in full.
    ruled = {rule.item for rule in rules}
    free = [item for item in items if item not in ruled]
    if 2 ** len(free) <= _MOST_ENUMERATED:
        likely |= {solution ^ change for change in _subsets(free, range(len(free) + 1))}
    table = {}
    for picks in sorted(likely, key=sorted):
        rule = _first_rule(rules, picks)
        if rule is None or rule.reply != judge(picks):
            table[picks] = judge(picks)
    return ClickReplies(table, rules)
