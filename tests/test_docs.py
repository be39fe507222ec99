"""Every example in the docs and docstrings runs, and the docs cover the public surface."""

import inspect
import re
import sys
from pathlib import Path

import pytest

import plst
from examples import ROOT, run_doctest, run_page
from plst._cli import commands

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
PAGES_WITH_EXAMPLES = [
    page for page in PAGES if re.search("```(pycon|console)", page.read_text("utf-8"))
]
DOCS = "".join(page.read_text("utf-8") for page in PAGES)


def public():
    for module in (plst, plst.code):
        for name in module.__all__:
            yield name, (thing := getattr(module, name))
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                yield from ((n, getattr(thing, n)) for n in vars(thing) if not n.startswith("_"))


@pytest.mark.skipif(sys.platform == "win32", reason="the commands need a POSIX shell")
@pytest.mark.parametrize("page", sorted(PAGES_WITH_EXAMPLES), ids=lambda page: page.name)
def test_pages(page):
    assert run_page(page) > 0


def test_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"plst": plst, "Path": Path} | {
        n: getattr(m, n) for m in (plst, plst.code) for n in m.__all__
    }
    things = [("plst", plst), *public()]
    assert (
        sum(run_doctest(inspect.getdoc(thing) or "", name, dict(names)) for name, thing in things)
        > 40
    )


def test_every_public_name_and_flag_is_in_the_docs():
    assert [name for name, _ in public() if not re.search(rf"[`.]{name}\b", DOCS)] == []
    for name in commands.list_commands(None):
        options = [
            p.opts[-1] for p in commands.get_command(None, name).params if p.opts[-1][0] == "-"
        ]
        assert [option for option in options if option not in DOCS] == [], name


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, (page, name, anchor)


def test_the_changelog_starts_with_this_version(here):
    [version, *earlier] = re.findall(r"(?m)^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"))
    assert here("--version").split()[-1] == version and version not in earlier
