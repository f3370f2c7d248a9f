import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import qschedwidgets as qs
from tests.notebooks import NOTEBOOKS

ROOT = Path(__file__).resolve().parents[1]


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_wheel_works_outside_the_checkout(tmp_path):
    pytest.importorskip("build")
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # by way of the sdist
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    python("-m", "qschedwidgets", "lab", "course", "--copy-only", **outside)
    assert sorted(file.name for file in (tmp_path / "course").glob("*.ipynb")) == NOTEBOOKS
    assert (tmp_path / "course" / "examples" / "bell.qasm").is_file()
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    printed = python("-c", f"{example}\nprint(qs.__file__, qs.Workbench().plan.summary)", **outside)
    assert str(tmp_path / "site") in printed


def test_binder_copies_the_sources_before_it_installs_them():
    pytest.importorskip("repo2docker")
    dockerfile = python(
        "-m", "repo2docker", "--no-build", "--user-id=1000", "--user-name=learner", ROOT
    )
    steps = ("src/ ${REPO_DIR}/\n", '-r "binder/requirements.txt"', "./binder/postBuild")
    assert "python=3.12" in dockerfile
    positions = [dockerfile.index(step) for step in steps]
    assert positions == sorted(positions)


def test_the_citation_gives_the_packages_version():
    assert f"\nversion: {qs.__version__}\n" in (ROOT / "CITATION.cff").read_text()
