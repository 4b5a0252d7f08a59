"""Attributes that are worked out when first read, and objects that pickle and copy without them."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

T = TypeVar("T")

if TYPE_CHECKING:

    def attribute(compute: Callable[[Any], T]) -> T:
        """It may stand for a plain attribute of a protocol or a base class."""

else:

    class attribute(cached_property):
        """Without the lock of Python 3.11, which is slow, and which a forked child could find taken."""

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            object.__setattr__(instance, self.attrname, value := self.func(instance))
            return value


class Cached:
    """Leaves out each `attribute`, which may hold closures or compiled code, and is made again."""

    def __getstate__(self) -> dict[str, Any]:
        kind = type(self)
        return {
            k: v for k, v in vars(self).items() if not isinstance(getattr(kind, k, None), cached_property)
        }
