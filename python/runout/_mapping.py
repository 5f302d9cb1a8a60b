"""A read-only mapping that can be pickled, which `types.MappingProxyType` cannot."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

_Value = TypeVar("_Value")


class Named(Mapping[str, _Value]):
    """Values by name, in order."""

    __slots__ = ("_items",)

    def __init__(self, items: Mapping[str, _Value] | Iterable[tuple[str, _Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> _Value:
        try:
            return self._items[name]
        except KeyError:
            raise KeyError(f"{name!r} is not one of: {', '.join(self._items)}") from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
