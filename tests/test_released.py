"""What a release stored opens today, and answers as it did then."""

import json
import shutil
from pathlib import Path

import pytest

import golden
import released


def without_new_keys(now, then):
    """JSON and results may gain keys."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_new_keys(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_new_keys, now, then))
    return now


@pytest.mark.filterwarnings("ignore")
def test_all_that_the_second_release_stored(cli):
    shutil.copytree(golden.FOLDER / "second-release", ".", dirs_exist_ok=True)
    then = json.loads(Path("answers.json").read_text())
    assert len(then) > 50 and without_new_keys(released.answers(), then) == then
    for name, flags in released.BASELINES.items():
        shutil.copy("tree/a.py", "tree/c.py")
        cli("clones", "tree", *flags, "--baseline", name, code=1)
    for path in [*Path().glob("*.*.*"), "history.plst"]:
        cli("verify", str(path))
