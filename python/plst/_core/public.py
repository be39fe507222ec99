"""Marks what users see."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def public(module: str = "plst") -> Callable[[T], T]:
    """Pickles name a class or function by its module. Naming a public one, or one of
    `former_names`, keeps private ones free to move.
    """

    def mark(thing: T) -> T:
        thing.__module__ = module
        return thing

    return mark
