"""Marks the classes that users see."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T", bound=type)


def public(module: str = "plst") -> Callable[[T], T]:
    """Pickles name a class by its module. Naming a public one keeps private ones free to move."""

    def mark(cls: T) -> T:
        cls.__module__ = module
        return cls

    return mark
