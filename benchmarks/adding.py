"""`Index.extended` with a text's last document, beside building the whole."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import corpora
import plst
from compact import LAYOUTS
from measure import in_new_process, measured, table

RUNS = 3
TEXTS = ("mutants", "releases", "stdlib")


def _load(name: str) -> corpora.Corpus:
    if name == "mutants":
        # As many edits, but each copy is a document.
        return corpora.Corpus(list(corpora.stream(100, 200_000, 200)))
    return corpora.load(name, None)


def _build(name: str, compact: bool, stop: int | None, path: Path) -> tuple[float, int]:
    corpus = _load(name)
    index, seconds, peak = measured(
        lambda: plst.Index.from_documents(
            corpus.documents[:stop], parameters=corpus.parameters, compact=compact
        )
    )
    index.save(path)
    return seconds, peak


def _extend(name: str, old: Path, path: Path) -> tuple[float, int]:
    last = _load(name).documents[-1:]
    index, seconds, peak = measured(lambda: plst.Index.load(old).extended(last))
    index.save(path)
    return seconds, peak


def _row(name: str, layout: str, folder: Path) -> list[str]:
    old, whole, grown = folder / "old", folder / "whole", folder / "grown"
    in_new_process(_build, name, LAYOUTS[layout], -1, old)
    built, extended = [], []
    for _ in range(RUNS):
        built.append(in_new_process(_build, name, LAYOUTS[layout], None, whole))
        extended.append(in_new_process(_extend, name, old, grown))
    assert grown.read_bytes() == whole.read_bytes() and len(plst.Index.load(old))
    seconds = [f"{median(run[0] for run in runs):.2f}" for runs in (extended, built)]
    peaks = [f"{median(run[1] for run in runs) / 1e6:.0f}" for runs in (extended, built)]
    return [name, layout, *seconds, *peaks, f"{old.stat().st_size / 1e6:.1f}"]


def main() -> None:
    def rows() -> Iterator[list[str]]:
        for name in TEXTS:
            for layout in LAYOUTS:
                with tempfile.TemporaryDirectory() as folder:
                    yield _row(name, layout, Path(folder))

    head = ["Text", "Layout", "Seconds", "Whole", "Peak MB", "Whole", "Old index, MB"]
    table("Adding documents", head, rows())
