"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

import qschedwidgets as qs
from tests.notebooks import COURSE

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_hold(page, tmp_path, monkeypatch):
    shutil.copytree(COURSE / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    exec(compile(script, str(page), "exec"), {})
    outside_code = re.sub(r"```.*?```|`.*?`", "", text, flags=re.DOTALL)
    for link in re.findall(r"\]\(([^)#]+)", outside_code):
        assert (page.parent / link).exists(), link


def test_the_manual_names_all_that_is_public():
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in qs.__all__ if not re.search(rf"`(qs\.)?{name}\b", manual)] == []
