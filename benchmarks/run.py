"""Run the benchmarks, check their answers, and print Markdown tables. It needs Linux.

python benchmarks/run.py [PART ...] [--genomes FILE] [--files FOLDER]... [--history REPO]...
    [--code TREE]...
"""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import adding
import chromosomes
import compact
import copies
import expressions
import growth
import history
import near_misses
import paper
import questions
import renaming
import searching
import source_code
import texts
import window


def main() -> None:
    parts = {
        "texts": lambda: texts.main(options.genomes),
        "compact": lambda: compact.main(options.genomes),
        "window": lambda: window.main(options.genomes),
        "questions": lambda: questions.main(options.genomes),
        "chromosomes": chromosomes.main,
        "stream": compact.stream,
        "files": lambda: compact.files(options.files),
        "find": searching.main,
        "code": source_code.main,
        "expressions": lambda: expressions.main(options.code),
        "renaming": renaming.main,
        "near": near_misses.main,
        "history": lambda: history.main(options.history),
        "extended": adding.main,
        "paper": paper.main,
        "scaling": growth.scaling,
        "gigabyte": growth.gigabyte,
        "copies": lambda: copies.main(options.plot),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; or else all")
    parser.add_argument("--genomes", type=Path, help="nextstrain/ncov's example_sequences.fasta.gz")
    parser.add_argument("--files", type=Path, action="append", default=[], help="a folder to index")
    parser.add_argument(
        "--history", type=Path, action="append", default=[], help="a git repository"
    )
    parser.add_argument("--code", type=Path, action="append", default=[], help="a tree of code")
    parser.add_argument("--plot", type=Path, default=Path("copies.png"), help="where to draw")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{os.cpu_count()} cores of {models[0] if models else platform.machine()},", end=" ")
    print(f"Python {platform.python_version()}, plst {version('plst')}. Targets are in brackets.")
    for part in options.parts or parts:
        parts[part]()


if __name__ == "__main__":
    main()
