"""The commands for source code on Python's standard library, beside jscpd and ast-grep."""

import json
import shutil
import sysconfig
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import corpora
from measure import against, run_command, table
from python_tokens import confirm_clones

RUNS = 5
SNIPPET, AST_GREP_PATTERN = "total = total + item", "$A = $A + $B"


def main() -> None:
    jscpd = "--ignore-identifiers --min-tokens 50 --min-lines 1 --reporters json --output report"
    clones = ["plst", "clones", "lib", "--format", "json"]
    commands = {
        "plst clones": clones,
        "plst clones --no-filter": [*clones, "--no-filter"],
        "jscpd": ["jscpd", "lib", *jscpd.split()],
        "plst clones --max-gap-lines 2": [*clones, "--max-gap-lines", "2"],
        "plst grep -p": ["plst", "grep", "-p", "$a = $a + $b", "lib", "--format", "json"],
        "plst grep -x": ["plst", "grep", "-x", AST_GREP_PATTERN, "lib", "--format", "json"],
        "plst grep": ["plst", "grep", SNIPPET, "lib", "--format", "json"],
        "ast-grep": ["ast-grep", "run", "-p", AST_GREP_PATTERN, "-l", "python", "--json", "lib"],
        "plst grep --index": ["plst", "grep", SNIPPET, "--index", "lib.plst", "--format", "json"],
    }
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(sysconfig.get_path("stdlib"))
        for path in corpora.stdlib_files():
            copy = folder / "lib" / path.relative_to(root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        indexing = run_command(["plst", "index", "lib", "--as", "code", "-o", "lib.plst"], folder)
        runs = defaultdict(list)
        for _ in range(RUNS):
            for who, command in commands.items():
                runs[who].append(run_command(command, folder))
        scanned, indexed, groups = (
            json.loads(runs[who][0][2])
            for who in ("plst grep", "plst grep --index", "plst clones --no-filter")
        )
        assert scanned["matches"] == indexed["matches"] != []
        confirmed = confirm_clones(groups["groups"], folder)
        findings = json.loads(runs["plst clones"][0][2])["groups"]
        whole = confirm_clones(findings, folder, tidy=True)
        size = (folder / "lib.plst").stat().st_size
    seconds = {who: median(run[0] for run in runs[who]) for who in runs}
    peak = {who: median(run[1] for run in runs[who]) for who in runs}

    def of_jscpd(who: str, time: float, memory: float) -> list[str]:
        return [
            against(seconds[who] / seconds["jscpd"], time),
            against(peak[who] / peak["jscpd"], memory),
        ]

    ratios = {
        "plst clones": of_jscpd("plst clones", 0.45, 0.17),
        "plst clones --no-filter": of_jscpd("plst clones --no-filter", 0.45, 0.17),
        "plst clones --max-gap-lines 2": of_jscpd("plst clones --max-gap-lines 2", 1, 0.4),
        "plst grep -p": [f"{seconds['plst grep -p'] / seconds['ast-grep']:.3f}", ""],
        "plst grep -x": [f"{seconds['plst grep -x'] / seconds['ast-grep']:.3f}", ""],
        "plst grep": [against(seconds["plst grep"] / seconds["ast-grep"], 0.2, ".3f"), ""],
        "plst grep --index": [
            against(seconds["plst grep --index"] / seconds["ast-grep"], 0.05, ".3f"),
            "",
        ],
    }
    table(
        "Source code",
        ["Command", "Seconds", "Peak MB", "Of the peer's time", "Of its memory"],
        (
            [
                f"`{who}`",
                f"{seconds[who]:.2f}",
                f"{peak[who] / 1e6:,.0f}" if "grep" not in who else "",
                *ratios.get(who, ["", ""]),
            ]
            for who in runs
        ),
    )
    print(
        f"\n{groups['summary']['files']:,} files, {groups['summary']['tokens']:,} tokens. "
        f"`tokenize` confirms {confirmed:,} of {len(groups['groups']):,} "
        f"exact groups, and {whole:,} of {len(findings):,} findings.\n"
        f"`plst index` took {indexing[0]:.1f} s, and saved {size / 1e6:.0f} MB."
    )
