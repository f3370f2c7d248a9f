"""What is recorded of a click exercise is held to its judge, on answers that were not sampled."""

import random
from itertools import combinations

from qschedwidgets.site.click_replies import click_replies

ITEMS = range(27)


def looked_up(replies, picks):
    rules = (rule.reply for rule in replies.rules if rule.covers(picks))
    return replies.table.get(picks, next(rules, None))


def fresh_answers(near):
    rng = random.Random(99)
    changes = [frozenset(rng.sample(ITEMS, rng.randint(0, 12))) for _ in range(3000)]
    return [*changes, *(near ^ change for change in changes)]


def test_a_judge_that_names_the_first_mistake_is_recorded_for_every_answer():
    right = frozenset({2, 3, 5, 8, 13, 21, 22, 26})

    def judge(picks):
        if extra := picks - right:
            return f"{max(extra)} is too many"
        return f"{min(right - picks)} is missing" if right - picks else ""

    replies = click_replies(ITEMS, right, judge)
    assert all(looked_up(replies, picks) == judge(picks) for picks in fresh_answers(right))
    assert len(replies.table) < 100


def test_every_one_of_many_right_answers_is_known():
    def judge(picks):
        if len(picks) != 6:
            return f"You picked {len(picks)}"
        return "" if max(picks) - min(picks) == 5 else "They are not in a row"

    replies = click_replies(ITEMS, frozenset(range(6)), judge)
    rows = {frozenset(range(start, start + 6)) for start in range(22)}
    assert {picks for picks, reply in replies.table.items() if not reply} == rows
    assert all(looked_up(replies, p) in (judge(p), None) for p in fresh_answers(frozenset()))


def test_a_judge_with_no_pattern_gives_no_false_reply():
    def judge(picks):
        return f"The sum is {sum(picks) % 7}" if sum(picks) % 7 else ""

    replies = click_replies(ITEMS, frozenset({3, 4}), judge)
    assert all(looked_up(replies, p) == judge(p) for p in map(frozenset, combinations(ITEMS, 2)))
    found = [(looked_up(replies, p), judge(p)) for p in fresh_answers(frozenset())]
    assert all(recorded in (real, None) for recorded, real in found)
