"""SARIF against its schema, and the HTML page in a browser."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest

from plst._code.reports import sarif

SOURCE = """\
def {0}({1}):
    '''</script><img src=x onerror="document.title='owned'"> \x1b[2J <!-- 𝒳'''; {1} += 1
    return [{1} * 2 for _ in range(10) if {1} > 3] + sorted({1}, key=len)[1:-1] + list(({1},))
"""
HOSTILE = "<b>a & b #1.py" if os.name == "posix" else "a & b #1.py"


@pytest.fixture(autouse=True)
def files(cli):
    Path(HOSTILE).write_text(SOURCE.format("first", "one"), "utf-8")
    Path("b.py").write_text("\n" + SOURCE.format("second", "two"), "utf-8")
    Path("binary.py").write_bytes(b"\0\0\1")


def test_sarif(cli):
    cli("clones", "-o", "known.json")
    log = json.loads(cli("clones", "--format", "sarif", "--baseline", "known.json").out)
    [result] = log["runs"][0]["results"]
    places = [each["physicalLocation"] for each in result["locations"] + result["relatedLocations"]]
    assert places[0]["artifactLocation"]["uri"].endswith("a%20%26%20b%20%231.py")
    assert places[1]["region"] == {"startLine": 2, "startColumn": 1, "endLine": 4, "endColumn": 95}
    assert (result["ruleId"], result["baselineState"]) == ("renamed-clone", "unchanged")
    if not (schema := os.environ.get("PLST_SARIF_SCHEMA")):
        pytest.skip("PLST_SARIF_SCHEMA does not name the schema; the rest passed")
    validator = jsonschema.Draft7Validator(json.loads(Path(schema).read_text("utf-8")))
    validator.validate(log)
    result["level"] = "loud"
    assert not validator.is_valid(log)


def test_sarif_meets_the_rules_of_github(cli, monkeypatch):
    os.makedirs("top/.git")
    os.makedirs("top/src")
    monkeypatch.chdir("top/src")
    line = "n = f(a + {0}, b) / g(c) - h[d] % 2"
    Path("a.js").write_text(f"/* e\u0301 */ {line.format(0)}; x()\n" * 1500, "utf-8")
    Path("b.js").write_text("while (!done(p) && q.r > 3) { yield* k(p, q++) }\n" * 2)
    Path("cut.js").write_bytes(b"\x1f\x8b")
    flags = ("--format", "sarif", "--min-tokens", "20")
    [run] = json.loads(cli("clones", os.getcwd(), *flags).out)["runs"]
    assert all(
        r["fullDescription"]["text"] and r["help"]["text"] for r in run["tool"]["driver"]["rules"]
    )
    result = run["results"][0]
    place = result["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]["startColumn"]) == ("src/a.js", 10)
    assert len(result["locations"] + result["relatedLocations"]) == 1000
    hashes = [r["partialFingerprints"]["primaryLocationLineHash"] for r in run["results"]]
    assert len(set(hashes)) == 2 and run["invocations"][0]["executionSuccessful"]
    Path("a.js").write_text("\n" + Path("a.js").read_text("utf-8"), "utf-8")
    failed = cli("clones", ".", "cut.js", "--threshold", "100", *flags, code=2)
    [run] = json.loads(failed.out)["runs"]
    assert not run["invocations"][0]["executionSuccessful"]
    assert [r["partialFingerprints"]["primaryLocationLineHash"] for r in run["results"]] == hashes


def test_sarif_has_no_more_results_than_github_takes(here, monkeypatch):
    monkeypatch.setattr(sarif, "MAX_RESULTS", 0)
    [run] = json.loads(here("clones", "--format", "sarif"))["runs"]
    notes = run["invocations"][0]["toolExecutionNotifications"]
    assert run["results"] == [] and notes[-1]["message"]["text"] == "1 more results are left out."


def rendered(page, fragment=""):
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    options = [
        "--headless",
        "--no-sandbox",
        f"--user-data-dir={os.path.abspath('profile')}",
        *offline,
    ]
    command = [browser, *options, "--dump-dom", f"{Path(page).absolute().as_uri()}#{fragment}"]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    return dom[: dom.index('<script id="data"')]


def test_source_and_paths_stay_text(cli):
    shown = cli("grep", "-f", "b.py", HOSTILE).out
    assert "\x1b" not in shown and r"\x1b[2J" in shown
    cli("clones", "-o", "report.html")
    page = Path("report.html").read_text("utf-8")
    assert "<img" not in page and page.count("</script>") == 2 and "://" not in page
    dom = rendered("report.html")
    assert "<title>Clones</title>" in dom and "<img" not in dom and "<b>" not in dom
    assert html.escape(f"{HOSTILE}:1-3") in dom and "binary.py: it is binary" in dom
    assert re.findall("<mark>(.*?)</mark>", dom) == ["first", *["one"] * 6, "second", *["two"] * 6]


def test_the_page_shows_the_lines_that_differ(cli):
    cli(
        "clones",
        Path(__file__).parent / "data/cases/near-long",
        "--max-gap-lines",
        "1",
        "-o",
        "report.html",
    )
    dom = rendered("report.html")
    assert re.findall("<ins>(.*?)</ins>", dom) == ["assert key"] and "99% alike" in dom
    assert re.findall("<mark>(.*?)</mark>", dom) == ["one", "two"]


def test_thousands_of_groups_and_the_filter(cli):
    for name in "xy":
        lines = (
            f"{name} = g({n}, {n}, {n}, 'group {n}.')\n{name}.{'ab'[name == 'x'] * 2}('{name}{n}')"
            for n in range(3000)
        )
        Path(f"{name}.go").write_text("\n".join(lines))
    cli("clones", "x.go", "y.go", "--min-tokens", "12", "--no-filter", "-o", "report.html")
    dom = rendered("report.html")
    assert dom.count("<section>") == 40 and "Showing 40 of 3,000" in dom
    dom = rendered("report.html", "GROUP%202999.")
    assert dom.count("<section>") == 1 and "x.go:5998-6000" in dom
