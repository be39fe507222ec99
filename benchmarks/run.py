"""Run the benchmarks, check their answers, and print Markdown tables. It needs Linux.

python benchmarks/run.py [PART ...] [--genomes FILE]
"""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import growth
import paper
import source_code
import texts


def main() -> None:
    parts = {
        "texts": lambda: texts.main(options.genomes),
        "code": source_code.main,
        "paper": paper.main,
        "scaling": growth.scaling,
        "gigabyte": growth.gigabyte,
        "copies": lambda: growth.copies(options.plot),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; or else all")
    parser.add_argument("--genomes", type=Path, help="nextstrain/ncov's example_sequences.fasta.gz")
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
