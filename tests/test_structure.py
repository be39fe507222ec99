"""The shape of the repository: its paths, its modules' names, and which way Rust's imports go."""

import re
import subprocess
import unicodedata
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import PurePosixPath

import pytest

from examples import ROOT

RESERVED = r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?|git~1"


def problems(paths):
    """What Windows or macOS would refuse, or take for another path."""
    spellings = defaultdict(set)
    for path in map(PurePosixPath, paths):
        for each in (path, *path.parents[:-1]):
            spellings[unicodedata.normalize("NFD", str(each)).casefold()].add(str(each))
            if re.fullmatch(RESERVED, each.name) or re.search(
                r'[<>:"|?*\\\0-\x1f\ud800-\udfff]|[. ]$', each.name
            ):
                yield str(each)
        # Windows allows 260 characters, and the folder of the clone needs some.
        if len(str(path)) > 160:
            yield str(path)
    yield from (min(same) for same in spellings.values() if len(same) > 1)


@pytest.mark.parametrize(
    "paths",
    [["a/nul.log"], ["COM1/a"], ["a:b"], ["a./b"], ["a "], ["a/b", "A/c"], ["\xe9", "e\u0301"]],
)
def test_the_rules_for_paths(paths):
    assert list(problems(paths)) and not list(problems(["null.log", "a/.b", "a/c.aux"]))


def test_every_path_can_be_checked_out_on_windows_and_macos():
    listed = subprocess.run(["git", "ls-files", "-sz"], cwd=ROOT, capture_output=True)
    if not listed.stdout:
        pytest.skip("needs a clone")
    entries = [line.split("\t") for line in listed.stdout.decode().split("\0")[:-1]]
    links = [path for about, path in entries if about.startswith("120000")]
    assert [*problems(path for _, path in entries), *links] == []


def test_no_two_python_modules_have_one_name():
    paths = (ROOT / "python" / "plst").rglob("*.py")
    names = Counter(p.parent.name if p.stem == "__init__" else p.stem for p in paths)
    assert len(names) > 50 and [name for name, count in names.items() if count > 1] == []


def test_no_module_reaches_another_through_the_public_names():
    """import-linter cannot tell that from an import of the extension."""
    texts = "".join(path.read_text("utf-8") for path in (ROOT / "python/plst").glob("_*/**/*.py"))
    assert set(re.findall(r"(?m)^ *(from plst import .*|import plst\b.*)", texts)) == {
        "from plst import _plst"
    }


def rust_imports():
    """For each module, the paths that it names, with a name that a parent passes on followed."""
    sources = {}
    for path in (ROOT / "src").rglob("*.rs"):
        parts = path.relative_to(ROOT / "src").with_suffix("").parts
        text = path.read_text("utf-8").split("#[cfg(test)]\nmod tests {")[0]
        if "tests" not in parts:
            sources[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = text
    passed_on = {
        (*module, name): (*module, child)
        for module, text in sources.items()
        for child, names in re.findall(r"(?m)^pub\S* use (?:self::)?(\w+)::([^;]+);", text)
        for name in re.findall(r"\w+", names)
    }
    for module, text in sources.items():
        for start, path, names in re.findall(r"\b(crate|super)((?:::\w+)*)(?:::\{([^}]*))?", text):
            named = (*(module[:-1] if start == "super" else ()), *path.split("::")[1:])
            for target in [(*named, name) for name in re.findall(r"\w+", names)] or [named]:
                yield module, passed_on.get(target, target)


def test_no_rust_modules_of_one_folder_import_one_another():
    needs = defaultdict(set)
    for module, target in rust_imports():
        for depth, (ours, theirs) in enumerate(zip(module, target, strict=False), 1):
            if ours != theirs:
                needs["::".join(module[:depth])].add("::".join(target[:depth]))
                break
    assert "plst::engine" in needs["plst::trie"] and "plst" in needs["bindings"]
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))
