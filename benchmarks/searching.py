"""plst find without an index, beside ripgrep; and a file of many patterns, beside an index."""

import os
import random
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from statistics import median

import corpora
from measure import against, table

RUNS = 5
#: A child's peak is never less than its parent's, so a bare interpreter starts each command.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn("/bin/sh", ["sh", "-c", sys.argv[1]], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024, status)
"""
SAME = r"rg -cP 'from (\d+) to \1\b' log"
#: plst's command, ripgrep's, and the targets: a ratio of times, and MB a second.
JOBS = [
    (r"find 'from 1 to 1' --as words --matching '\d+' -c log", SAME, 3, None),
    ("find 'from 1 to 1' --as log -c log", SAME, None, None),
    ("find 'opened for user u4999' -c log", "rg -cF 'opened for user u4999' log", None, 500),
    ("find INFO -c log", "rg -cF INFO log", None, 500),
    ("find warn -i -c log", "rg -ciF warn log", None, None),
    ("find WARN log | wc -l", "rg -F --column WARN log | wc -l", None, None),
    ("find '1 1' --as log -c log", r"rg --count-matches -P '\b(\d+) \1\b' log", None, None),
    ("find GATTACAGA -c reads.fq", "rg --count-matches -F GATTACAGA reads.fq", None, None),
]


def run(command: str, folder: Path) -> tuple[float, int, int]:
    """The seconds, the peak in bytes, and the number that it prints."""
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-SI", "-c", LAUNCHER, command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    count, seconds, peak, status = done.stdout.split()
    assert status == "0", (command, done.stderr)
    return float(seconds), int(peak), int(count)


def side_by_side(commands: list[str], folder: Path, runs: int) -> list[tuple[float, float, int]]:
    """For each command its median seconds, its peak MB and its count. They take turns."""
    rounds = [[run(command, folder) for command in commands] for _ in range(runs)]
    return [
        (median(r[0] for r in own), max(r[1] for r in own) / 1e6, own[0][2])
        for own in zip(*rounds, strict=True)
    ]


def beside_ripgrep(folder: Path) -> None:
    rows = []
    for ours, theirs, most, least in JOBS:
        (seconds, peak, count), (peer, _, lines) = side_by_side(
            [f"plst {ours}", theirs], folder, RUNS
        )
        assert count == lines > 0, (ours, count, lines)
        speed = (
            (folder / ("reads.fq" if "reads.fq" in ours else "log")).stat().st_size / 1e6 / seconds
        )
        missed = " **missed**" if least and speed < least else ""
        rows.append(
            [
                *(f"`{command}`".replace("|", r"\|") for command in (ours, theirs)),
                *(f"{seconds:.2f}", f"{peer:.2f}"),
                against(seconds / peer, most, ".1f") if most else f"{seconds / peer:.1f}",
                f"{speed:,.0f}{f' ({least})' if least else ''}{missed}",
                against(peak, 100, ".0f"),
            ]
        )
    head = ["`plst`", "ripgrep", "Seconds", "Its seconds", "Ratio", "MB a second", "Peak MB"]
    table("Searching without an index", head, rows)
    command = f"cat {'log ' * 10}| plst {shlex.join(shlex.split(JOBS[0][0])[:-1])}"
    seconds, peak, _ = run(command, folder)
    size, version = (folder / "log").stat().st_size / 1e6, subprocess.check_output(["rg", "-V"])
    print(
        f"\nThe log has {size:.0f} MB; {version.decode().strip()}. The first search, on ten copies"
    )
    print(f"through a pipe: {seconds:.1f} s, and {against(peak / 1e6, 100, '.0f')} MB.")


def many_patterns(folder: Path, genome: str) -> None:
    rng, rows = random.Random(2), []
    (folder / "genome.fa").write_text(f">genome\n{genome}\n")
    index = "plst index genome.fa --compact -o ix >/dev/null && plst find -f patterns -c --index ix"
    # Through a pipe, it has no choice but to scan.
    commands = ["cat genome.fa | plst find -f patterns -c --as fasta", index]
    for count in (2_000, 20_000, 60_000, 200_000, 400_000):
        starts = (rng.randrange(len(genome) - 50) for _ in range(count))
        (folder / "patterns").write_text("".join(f"{genome[at : at + 50]}\n" for at in starts))
        scanned, indexed = side_by_side(commands, folder, 3)
        assert scanned[2] == indexed[2] > 0
        figures = (f"{seconds:.2f} s, {peak:.0f} MB" for seconds, peak, _ in (scanned, indexed))
        rows.append([f"{count:,}", f"{50 * count / len(genome):g}", *figures])
    table("Many patterns", ["Patterns", "Times the text", "Scan", "Compact index"], rows)


def main() -> None:
    rng = random.Random(1)
    genome = "".join(rng.choices("ACGT", k=1_000_000))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with open(folder / "log", "w") as log:
            log.writelines(corpora.log_lines())
        with open(folder / "reads.fq", "w") as reads:
            for number in range(1_000_000):
                at = rng.randrange(len(genome) - 150)
                reads.write(f"@read.{number}\n{genome[at : at + 150]}\n+\n{'F' * 150}\n")
        beside_ripgrep(folder)
        many_patterns(folder, genome)
