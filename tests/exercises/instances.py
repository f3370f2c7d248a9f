"""What makes an instance of an exercise the same instance, whatever its wording."""

import hashlib
import json
import re

from qschedwidgets.exercises.catalogue import question_for

STUDENTS = [("", 0), ("student 1", 0), ("Élève  DEUX", 2026)]


def right_answer(question):
    if question.kind == "code":
        return question.run(question.solution)[0]
    return question.solution


def digest(key, student, seed, edition=2):
    question = question_for(key, student, seed, edition)
    numbers = re.findall(r"\d+(?:\.\d+)?", question.prompt)
    facts = [question.kind, numbers, question.listing, question.options, question.cases]
    if question.kind in ("qubits", "vertices"):  # many answers may be right, so probe the judge
        right = question.solution
        probes = [[*right[:n], other, *right[n + 1 :]] for n in (0, 1) for other in range(27)]
        facts.append([question.judge(probe) is None for probe in probes])
    text = json.dumps([*facts, right_answer(question)])
    rounded = re.sub(r"\d\.\d{10,}", lambda long: f"{float(long[0]):.9f}", text)
    return hashlib.sha256(rounded.encode()).hexdigest()[:12]
