"""A read-only mapping that can be pickled, which `types.MappingProxyType` cannot."""

from typing import Any, NoReturn, TypeVar

from .arrays import freeze_all

_Value = TypeVar("_Value")


class Named(dict[str, _Value]):
    """Values by name, in order. A dict, since pandas and json take no other mapping as one."""

    __slots__ = ()

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"{name!r} is not one of: {', '.join(self)}")

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Change a copy, made with dict(...).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dict(self),)


def _restored(items: dict[str, _Value]) -> Named[_Value]:
    freeze_all(items.values())
    return Named(items)
