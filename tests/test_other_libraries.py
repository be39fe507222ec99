"""Results in data frames and pickles, and texts from pandas, Arrow and NumPy."""

import copy
import dataclasses
import pickle
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import plst

NOISE = "".join(random.Random(0).choices("abcdefgh", k=20_000))


def copies(thing):
    return [pickle.loads(pickle.dumps(thing)), copy.copy(thing), copy.deepcopy(thing)]


def test_a_match_is_four_fields_and_a_renaming(tmp_path):
    documents, options = [NOISE, "x=x+y"], {"parameters": "pqxy", "names": ["one", "two"]}
    for index in (
        plst.Index.from_documents(documents, **options),
        plst.Shards.from_documents(tmp_path, documents, **options),
    ):
        [match] = matches = index.matches("p=p+q")
        fields = {"document": 1, "name": "two", "start": 0, "end": 5}
        assert pd.DataFrame(matches).to_dict("records") == [dataclasses.asdict(match)] == [fields]
        assert len(pickle.dumps(match)) < 200 and plst.Match(**fields) == match
        for other in (*copies(match), dataclasses.replace(match)):
            assert other == match and other.renaming == {"p": "x", "q": "y"}


def test_a_repeat_keeps_its_occurrences():
    index = plst.Index(f"x=x+y;{NOISE};y=y+x", parameters="xy")
    repeat = next(repeat for repeat in index.repeats(5) if repeat.starts[0] == 0)
    assert dataclasses.asdict(repeat) == {"length": 5, "count": 2}
    assert len(pickle.dumps(repeat)) < 1000 and len(set(index.repeats(5))) > 1000
    for other in copies(repeat):
        assert other == repeat and other.starts == [0, len(NOISE) + 7]
        assert [match.renaming for match in other.matches][1] == {"x": "y", "y": "x"}


def test_results_of_code_hold_no_file(tmp_path):
    (tmp_path / "a.py").write_text(f"# {NOISE}\na = f(a, 1)\nb = g(b, 1)\n")
    [clone] = plst.code.clones(tmp_path, min_tokens=8)
    assert list(pd.DataFrame([clone])) == ["tokens", "identical", "occurrences"]
    assert pd.DataFrame(plst.code.grep("f(x, 1)", tmp_path)).shape == (2, 5)
    assert len(pickle.dumps(clone)) < 1000
    for other in copies(clone):
        assert other == clone and other.occurrences[1].renaming == {"a": "b", "f": "g"}


@pytest.mark.parametrize("table", [pd.DataFrame, pa.table])
def test_a_table_is_refused_and_its_column_is_taken(table, tmp_path):
    whole = table({"text": ["aé", "éé"]})
    index = plst.Index.from_documents(whole["text"], names=whole["text"])
    assert [(m.name, m.start) for m in index.matches("é")] == [("aé", 1), ("éé", 0), ("éé", 1)]
    assert index.count_many(whole["text"]).tolist() == [1, 1]
    for misuse in (
        plst.Index.from_documents,
        index.count_many,
        lambda whole: plst.Index.from_documents(["a"], names=whole),
        lambda whole: plst.Shards.from_documents(tmp_path, whole),
    ):
        with pytest.raises(TypeError, match="pass a column"):
            misuse(whole)
    with pytest.raises(TypeError):
        plst.Index(whole)


def test_arrays_of_arrow_and_numpy():
    strings = pa.array(["aé"])
    assert (
        plst.Index.from_documents(strings).document(0) == plst.Index(strings[0]).document(0) == "aé"
    )
    assert plst.Index.from_documents(pa.array([b"ab"])).document(0) == b"ab"
    assert plst.Index.from_documents(pa.array([[1, 2], [2]])).count([2]) == 2
    assert plst.Index(pa.array(["x", "=", "x"]), parameters=pa.array(["x", "y"])).count(["y"]) == 2
    with pytest.raises(TypeError, match="NoneType"):
        plst.Index.from_documents(pa.array(["a", None]))
    assert plst.Index(b"abab").count_many(np.array([b"ab"])).tolist() == [2]
    assert plst.Index.from_documents(np.array([b"ab", b"b"])).count(np.bytes_(b"b")) == 2


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_a_missing_value_is_named_by_its_row(gap, tmp_path):
    column = pd.Series(["a", "b", gap], dtype=object)
    for call, words in [
        (lambda: plst.Index.from_documents(column), "document 2"),
        (lambda: plst.Shards.from_documents(tmp_path, column), "document 2"),
        (lambda: plst.Index.from_documents(list("abc"), names=column), "name 2"),
        (lambda: plst.Index(column), "token 2"),
        (lambda: plst.Index.from_documents([["a"], ["a"] * 70_000 + [gap]]), "70000 of document 1"),
        (lambda: plst.Index(pd.Series([1, 2, gap], dtype="Int64")), "token 2"),
        (lambda: plst.Index(np.array([1, 2, np.nan])), "token 2"),
        (lambda: plst.Index("ab").count_many(column), "pattern 2"),
        (lambda: plst.Index("ab", parameters=column), "symbol 2"),
    ]:
        with pytest.raises(TypeError, match=f"{words} .*missing.*dropna"):
            call()


def test_names_that_are_integers_are_told_what_to_pass():
    table = pd.DataFrame({"text": ["ab", "ba"]})
    with pytest.raises(TypeError, match=r"name 0 is int.*names=map\(str"):
        plst.Index.from_documents(table["text"], names=table.index)
    index = plst.Index.from_documents(table["text"], names=map(str, table.index))
    assert index.matches("ba")[0].name == "1"
