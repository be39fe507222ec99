"""Run every test and check. It needs Python and Rust, and installs the rest under target/.

The tests run against a wheel that is built from the sdist. With --installs, it instead installs
that wheel, the sdist and the git repository, each in a clean environment outside the checkout, and
runs the README's examples in each.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "check"
#: A crate that carries the SARIF schema. It is fetched, and never built.
SARIF_CRATE = ("serde-sarif", "0.8.0")


def run(*command: object) -> None:
    words = list(map(str, command))
    print(f"\n$ {' '.join(words)}", flush=True)
    if code := subprocess.run(words, cwd=ROOT).returncode:
        sys.exit(code)


def environment(folder: Path) -> Path:
    """Make a virtual environment, unless it is there, and return its Python."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    return python


def forget_extension() -> None:
    """An sdist's files have a fixed old date, so Cargo would take an earlier build for theirs."""
    run("cargo", "clean", "--quiet", "--locked", "--release", "--package", "plst")


def build(python: Path) -> tuple[Path, Path]:
    """The sdist, and the wheel that is built from it."""
    dist = WORK / "dist"
    shutil.rmtree(dist, ignore_errors=True)
    run(python, "-m", "maturin", "build", "--release", "--sdist", "--quiet", "--out", dist)
    return next(dist.glob("*.tar.gz")), next(dist.glob("*.whl"))


def check_rust() -> None:
    if shutil.which("rustup") and not (shutil.which("cargo-clippy") and shutil.which("cargo-fmt")):
        run("rustup", "component", "add", "clippy", "rustfmt")
    fuzz, strict = ("--manifest-path", "fuzz/Cargo.toml"), ("--", "-D", "warnings")
    run("cargo", "fmt", "--check")
    run("cargo", "fmt", "--check", *fuzz)
    run("cargo", "clippy", "--quiet", "--locked", "--all-targets", "--all-features", *strict)
    run("cargo", "clippy", "--quiet", "--no-default-features", *fuzz, *strict)
    run("cargo", "test", "--quiet", "--locked")


def find_sarif_schema() -> None:
    subprocess.run(
        ["cargo", "info", "--quiet", "@".join(SARIF_CRATE)], stdout=subprocess.DEVNULL, check=True
    )
    home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    for schema in home.glob(f"registry/src/*/{'-'.join(SARIF_CRATE)}/src/schema.json"):
        os.environ.setdefault("PLST_SARIF_SCHEMA", str(schema))


def install_checkers(python: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    run(python, "-m", "pip", "install", "--quiet", *project["dependency-groups"]["check"])


def check_python(python: Path) -> None:
    """All that needs the wheel but its tests."""
    install_checkers(python)
    run(python, "-m", "ruff", "check")
    run(python, "-m", "ruff", "format", "--check")
    run(python, "scripts/notices.py", "--check")
    _, wheel = build(python)
    run(python, "-m", "pip", "uninstall", "--quiet", "--yes", "plst")
    run(python, "-m", "pip", "install", "--quiet", f"{wheel}[dask]")
    run(shutil.which("lint-imports"), "--no-cache")
    run(python, "-m", "mypy")
    run(python, "-m", "mypy.stubtest", "plst._plst")
    find_sarif_schema()


def check_all(python: Path) -> None:
    # Installing, linking and checking types each leave a core idle.
    with ThreadPoolExecutor() as pool:
        checking = pool.submit(check_python, python)
        check_rust()
        checking.result()
    run(python, "-m", "pytest", "-q", "-rs", "-n", "auto", "--maxprocesses", 4)


def check_installs(python: Path) -> None:
    install_checkers(python)
    for source in (*build(python), f"git+{ROOT.as_uri()}"):
        with tempfile.TemporaryDirectory() as folder:
            clean = environment(Path(folder))
            forget_extension()
            run(clean, "-m", "pip", "install", "--quiet", source)
            run(clean, "tests/examples.py", "README.md")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--installs", action="store_true")
    check = check_installs if parser.parse_args().installs else check_all
    start, python = time.monotonic(), environment(WORK / "venv")
    os.environ.setdefault("CARGO_TARGET_DIR", str(ROOT / "target"))
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    forget_extension()
    check(python)
    print(f"\nAll passed, in {time.monotonic() - start:.0f} seconds.")


if __name__ == "__main__":
    main()
