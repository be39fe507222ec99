"""Write THIRD-PARTY-NOTICES.txt from Cargo.lock; or with --check, fail if it is out of date."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "THIRD-PARTY-NOTICES.txt"
HEAD = """\
The compiled extension of plst holds code from the Rust standard library (MIT or Apache-2.0), and
from the crates below. Where a crate offers a choice of licences, it is used under the MIT licence.
"""


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--all-features", "--quiet"]
    return subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8"
    ).stdout


def notices() -> str:
    tree = cargo("tree", "--target=all", "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = defaultdict(list)
    for crate in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        if (crate["name"], f"v{crate['version']}") not in linked or crate["name"] == "plst":
            continue
        files = sorted(Path(crate["manifest_path"]).parent.glob("[Ll][Ii][Cc][Ee][Nn]*"))
        if any("MIT" in file.name.upper() for file in files):
            files = [file for file in files if "MIT" in file.name.upper() or "UNICODE" in file.name]
        text = "\n\n".join(file.read_text("utf-8").strip() for file in files)
        authors = ", ".join(author.split(" <")[0] for author in crate["authors"]) or "its authors"
        crates[text or f"By {authors}. The crate has no licence file."].append(
            f"{crate['name']} {crate['version']} ({crate['license']})"
        )
    rule = "=" * 79
    return HEAD + "".join(
        f"\n{rule}\n" + "\n".join(names) + f"\n\n{text}\n" for text, names in crates.items()
    )


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        NOTICES.write_text(notices(), "utf-8")
    elif NOTICES.read_text("utf-8") != notices():
        sys.exit(f"{NOTICES.name} is out of date; run scripts/notices.py")
