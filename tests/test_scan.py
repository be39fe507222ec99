"""The scan, the trie and the compact index all print what the definition says."""

import os
import random
import select
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from oracle import edited_copies
from plst._files import raw

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
ROUNDS = 40 * int(os.environ.get("PLST_CASES", "1"))
ANY = "?"
SPACES = [" "] * 6 + ["\n", "\n", "  ", "\t\n\n", "\u00a0", " \x1b[1;31m"]
IDS = ["10.0.0.1", "fe80::1", "-7", "Jan  5 12:00:00", "u7", "2024-01-31 12:00:00,123", "7"]
#: mode: (flags, constants, parameters)
MODES = {
    "text": (["--parameters", "stué😀"], list("ab\n й"), list("stué😀")),
    "words": (
        ["--as", "words", "--matching", r"\d+|é\w*"],
        ["to", "too", "onto", ";", "हिन्दी"],
        ["1", "12", "121", "é", "éto"],
    ),
    "own words": (
        ["--word", r"<[^>]*>", "--matching", "<.*"],
        ["to", "too", ";"],
        ["<to>", "<to ; too>", "< >", "<>"],
    ),
    "log": (["--as", "log"], ["from", "to", "fro", ";", "é"], IDS),
    "fasta": (["--as", "fasta", "--parameters", "RYKM"], list("ACGT"), list("RYKM")),
}


def matches_at(symbols, start, pattern, parameters):
    pairs = {(p, s) for p, s in zip(pattern, symbols[start:], strict=False) if p != ANY}
    return (
        start + len(pattern) <= len(symbols)
        and all(s in parameters if p in parameters else p == s for p, s in pairs)
        and len(pairs) == len(dict(pairs)) == len({s for _, s in pairs})
    )


def spelled(rng, symbols, has_words, shout):
    """A text, and where each symbol starts in it and how it is spelled there."""
    text, places = "", []
    for symbol in symbols:
        places.append((len(text), symbol := symbol.upper() if shout() else symbol))
        text += symbol + (rng.choice(SPACES) if has_words else "")
    return text, places


def position(text, at):
    return text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)


def make_case(rng, mode):
    """Writes files and patterns. Returns the flags to read and to search, and the matches."""
    flags, constants, parameters = MODES[mode]
    has_words, ignore_case = mode not in ("text", "fasta"), rng.random() < 0.3
    pool = rng.choice([constants + parameters, constants[:2] + parameters[:2], parameters[:3]])
    documents = []
    for copy in edited_copies(rng, 10, 30)[:3]:
        names = dict(zip(sorted(set(copy)), rng.choices(pool, k=99), strict=False))
        documents.append([names[c] for c in copy] + ["\n"] * (mode == "text"))
    patterns, everything = {}, [s for document in documents for s in document] + pool
    has_any, is_many = rng.random() < 0.4, rng.random() < 0.5
    for _ in range(rng.choice([2, 5, 80]) if is_many else 1):
        start = rng.randrange(len(everything))
        pattern = everything[start : start + rng.choice([1, 2, 3, 5, 9, 20])]
        pattern = [ANY if has_any and rng.random() < 0.3 else symbol for symbol in pattern]
        pattern = [symbol for symbol in pattern if not is_many or symbol.strip()]
        if set(pattern) - {ANY}:
            # The space in front keeps -7 from being taken for an option.
            patterns[(" " * has_words).join(["", *pattern])] = pattern
    patterns = patterns or {pool[0]: pool[:1]}
    expected, fold = [], str.lower if ignore_case else str
    for number, symbols in enumerate(documents):
        text, places = spelled(rng, symbols, has_words, lambda: ignore_case and rng.random() < 0.3)
        if mode == "fasta":
            wrapped = "".join(c.lower() + "\n" * (rng.random() < 0.1) for c in text)
            with open("in/all", "a") as file:
                file.write(f">r{number} x\n{wrapped}\n")
        else:
            Path(f"in/{number}").write_bytes(
                text.replace("\n", rng.choice(["\n", "\r\n"])).encode()
            )
        hits = sorted(
            (start, len(pattern), order, given)
            for order, (given, pattern) in enumerate(patterns.items())
            for start in range(len(symbols))
            if matches_at(symbols, start, pattern, parameters)
        )
        for start, length, _, given in hits:
            within = places[start : start + length]
            line, column = position(text, within[-1][0] + len(within[-1][1]) - 1)
            place = (*position(text, within[0][0]), line, column + 1, given)
            if mode == "fasta":
                end = (number + 1, start + length + 1, given, f"r{number}", start + 1)
                expected.append(("in/all", number + 1, start + 1, *end))
            else:
                shown = (" " * has_words).join(symbol for _, symbol in within)
                assert fold(shown) == fold((" " * has_words).join(symbols[start : start + length]))
                expected.append((f"in/{number}", *place, shown))
    Path("patterns").write_text("\n".join(patterns), "utf-8")
    search = ["-f", "patterns"] if is_many else [*patterns]
    return flags + ["-i"] * ignore_case, [*search, "--any", ANY], expected


@pytest.mark.parametrize("mode", MODES)
def test_scan_trie_and_compact_print_what_the_definition_says(here, monkeypatch, mode):
    rng, total = random.Random(mode), 0
    os.mkdir("in")
    for _ in range(ROUNDS):
        for path in Path("in").iterdir():
            path.unlink()
        # Buffers this small put an edge within most matches, and within most symbols.
        monkeypatch.setattr(raw, "BLOCK", rng.choice([1, 2, 3, 7, 16, 61, 1000]))
        reading, search, expected = make_case(rng, mode)
        here("index", "in", *reading, "-o", "trie")
        here(
            "index",
            "in",
            *reading,
            "-o",
            "compact",
            *rng.choice([["--compact"], ["--window", "4"]]),
        )
        os.rename("trie", "a"), os.rename("compact", "b")
        around = (
            [] if mode == "fasta" else ["-B", str(rng.randrange(3)), "-A", str(rng.randrange(3))]
        )
        outputs = []
        for source in (["in", *reading], ["--index", "a"], ["--index", "b"]):
            found = here.json("find", *search, *source)["matches"]
            assert [tuple(match.values()) for match in found] == expected, (search, source)
            counts = here.json("find", *search, *source, "--count-by", "file")["counts"]
            assert {c["path"]: c["count"] for c in counts} == Counter(e[0] for e in expected)
            assert here("find", *search, *source, "-c") == f"{len(expected)}\n"
            outputs.append(here("find", *search, *source, *around))
        assert outputs[0] == outputs[1] == outputs[2]
        if around:
            assert_context(outputs[0], expected, int(around[1]), int(around[3]))
        total += len(expected)
    assert total > 10 * ROUNDS


def assert_context(output, expected, before, after):
    """Each line is shown once, in order, and is marked if a match is on it."""
    wanted = {}
    for path, first, _, last, *_ in expected:
        lines = len(Path(path).read_bytes().removesuffix(b"\n").split(b"\n"))
        for line in range(max(1, first - before), min(lines, last + after) + 1):
            wanted[path, line] = wanted.get((path, line)) or first <= line <= last
    shown = [line for line in output.split("\n")[:-1] if line != "--"]
    starts = [
        f"{path}:{line}:" if is_match else f"{path}-{line}- "
        for (path, line), is_match in sorted(wanted.items())
    ]
    assert len(shown) == len(starts) and all(map(str.startswith, shown, starts))


@pytest.mark.parametrize("mode", ["words", "log"])
def test_one_long_line_of_ids_that_are_all_new(here, monkeypatch, mode):
    """No line end lets the splitter start afresh, and the table of symbols fills many times."""
    monkeypatch.setattr(raw, "BLOCK", 50_001)
    rng, words = random.Random(0), []
    for number in range(120_000):
        new = f"10.{number}.0.1" if mode == "log" else f"{number}00000000"
        words += [words[-4] if number > 9 and rng.random() < 0.1 else new, ";"]
    Path("log").write_text("".join(words))
    flags = ["--as", mode, "--matching", r"[\d.]+"]
    starts = [
        at for at in range(0, len(words) - 4, 2) if words[at] == words[at + 4] != words[at + 2]
    ]
    columns = [1]
    for word in words:
        columns.append(columns[-1] + len(word))
    here("index", "log", *flags, "-o", "saved", "--compact")
    for source in (["log", *flags], ["--index", "saved"]):
        found = here.json("find", "1;2;1", *source)["matches"]
        assert [match["start_column"] for match in found] == [columns[at] for at in starts]
    assert len(starts) > 9000


def test_periodic_text_is_linear(cli):
    """Trying the pattern at each place would take 10^11 steps."""
    Path("text").write_text("ab" * 2_000_000)
    Path("words").write_text("a b " * 1_000_000)
    for name, pattern, flags, count in [
        ("text", "ab" * 25_000 + "b", [], 0),
        ("text", "ab" * 25_000, [], 1_975_001),
        ("text", "xy" * 25_000 + "y", ["--parameters", "abxy"], 0),
        ("words", "x y " * 25_000, ["--as", "words", "--matching", "."], 1_950_001),
        ("words", "a x " * 25_000 + "x", ["--as", "words", "--parameters", "b,x"], 0),
    ]:
        Path("pattern").write_text(pattern)
        done = cli("find", "-f", "pattern", name, "-c", *flags, code=int(not count))
        assert done.out == f"{count}\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("unit", "flags"),
    [
        ("f'{n} moved from {n} to {n}\\n'", "'from 1 to 1' --as log"),
        ("f'{n}:{n};'", "'1:1' --as log -c"),
        ("'no end in sight '", "sight -c"),
        ("f'line {n} of many\\n'", "'9999 of' -C 3"),
        ("f'@{n}\\nGATTACA\\n+\\nIIIIIII\\n'", "TAC --as fasta"),
    ],
)
def test_memory_does_not_grow_with_the_text(python, unit, flags):
    peaks = []
    for count in (200_000, 1_000_000):
        child = python(
            "import re, shlex, sys, plst._cli\n"
            f"with open('text', 'w') as file: file.writelines({unit} for n in range({count}))\n"
            "out, sys.stdout = sys.stdout, open('out', 'w')\n"
            f"arguments = ['find', *shlex.split({flags!r}), 'text']\n"
            "assert plst._cli.commands.main(arguments, standalone_mode=False) == 0\n"
            "print(re.findall(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[0], file=out)"
        )
        peaks.append(int(child.communicate()[0]))
    assert peaks[1] < peaks[0] + 8000 and peaks[1] < 100_000


@posix
@pytest.mark.parametrize("flags", [[], ["--as", "log"], ["-C", "0"], ["--as", "words", "-B0"]])
def test_a_match_is_printed_before_the_pipe_ends(flags):
    command = [sys.executable, "-m", "plst", "find", "ERROR", *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        for line in (2, 4):
            os.write(child.stdin.fileno(), b"fine\nERROR\n")
            assert select.select([child.stdout], [], [], 60)[0]
            assert os.read(child.stdout.fileno(), 99) == b"-:%d:1: ERROR\n" % line
