"""The base of results that are a few plain fields, and can tell more when asked."""

from __future__ import annotations

from dataclasses import fields
from typing import Any, Self, TypeVar

T = TypeVar("T", bound=type)


class Record:
    """For a frozen dataclass whose last argument is `_more: InitVar[...]`.

    `_more` may hold a whole index or file. It is no field, so `dataclasses.asdict` and data frames
    do not see it, and a pickle holds only what `_detached` makes of it.
    """

    __slots__ = ("_kept",)
    _kept: Any

    def __post_init__(self, more: object) -> None:
        object.__setattr__(self, "_kept", more)

    def _detached(self) -> object:
        return self._kept

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        values = (getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]
        return type(self), (*values, self._detached())

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def record(cls: T) -> T:
    """Goes above `@dataclass`, which would undo both of these."""

    def restore(self: Record, state: list[object]) -> None:
        """Pickles of the first release hold the fields and then `_more`, in a list."""
        type(self).__init__(self, *state)

    # `dataclasses.replace` reads this, to pass it on.
    cls._more = vars(Record)["_kept"]  # type: ignore[attr-defined]
    cls.__setstate__ = restore  # type: ignore[attr-defined]
    return cls
