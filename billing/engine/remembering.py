"""A cache that lives and dies with the plan or price book that it is about."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


def remembered(most: int) -> Callable[[_Function], _Function]:
    """Keep up to `most` results on the first argument, which they must not refer to.

    `lru_cache` would keep a replaced price book alive, and no one size suits every catalogue.
    """

    def decorate(function: _Function) -> _Function:
        name = f"{function.__module__}.{function.__qualname__}"

        @wraps(function)
        def recall(subject: object, *arguments: Hashable, **named: Hashable) -> object:
            if named:
                return function(subject, *arguments, **named)
            try:
                return subject.__dict__[name][arguments]
            except KeyError:
                known = subject.__dict__.setdefault(name, {})
            if len(known) >= most:
                known.clear()
            known[arguments] = result = function(subject, *arguments)
            return result

        return cast(_Function, recall)

    return decorate
