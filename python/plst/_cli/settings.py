"""Defaults for plst clones, from [tool.plst] in pyproject.toml."""

from __future__ import annotations

import os
from typing import Any

from plst._cli.options import read_utf8
from plst._files.worktree import upward

_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "min_tokens": ((int,), "an integer"),
    "min_lines": ((int,), "an integer"),
    "exclude": ((list,), "a list of globs"),
    "ignore_literals": ((bool,), "true or false"),
    "keep_members": ((bool,), "true or false"),
    "cross_file": ((bool,), "true or false"),
    "max_gap_lines": ((int,), "an integer"),
    "filter": ((bool,), "true or false"),
    "threshold": ((int, float), "a number"),
    "baseline": ((str,), "a path"),
}


def load(first_path: str) -> dict[str, Any]:
    """The nearest table at or above the working folder, or else at or above the first path."""
    for folder in (*upward("."), *upward(first_path)):
        path = os.path.join(folder, "pyproject.toml")
        if os.path.isfile(path) and "plst" in (text := read_utf8(path, "TOML")):
            import tomllib

            try:
                tools = tomllib.loads(text).get("tool")
            except tomllib.TOMLDecodeError as error:
                raise ValueError(f"{path}: {error}") from None
            if isinstance(tools, dict) and isinstance(tools.get("plst"), dict):
                return _checked(tools["plst"], path)
    return {}


def _checked(table: dict[str, Any], path: str) -> dict[str, Any]:
    settings = {}
    for key, value in table.items():
        if (name := key.replace("-", "_")) not in _KINDS:
            known = ", ".join(_KINDS).replace("_", "-")
            raise ValueError(f"{path}: [tool.plst] has no setting {key!r}; it has {known}")
        types, wanted = _KINDS[name]
        if type(value) not in types or (name == "exclude" and set(map(type, value)) - {str}):
            raise ValueError(f"{path}: {key} in [tool.plst] must be {wanted}")
        settings[name] = os.path.join(os.path.dirname(path), value) if name == "baseline" else value
    return settings
