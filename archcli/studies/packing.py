"""A task as bytes, for a worker that does not share this process's memory."""

import functools
import io
from typing import Any

import cloudpickle

_CACHED = type(functools.cache(abs))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        # A table holds closures, and cloudpickle carries all but those that remember their results.
        if isinstance(item, _CACHED) and "<locals>" in item.__wrapped__.__qualname__:
            return functools.cache, (item.__wrapped__,)
        return super().reducer_override(item)


def packed(task: Any) -> bytes:
    content = io.BytesIO()
    _Pickler(content).dump(task)
    return content.getvalue()


@functools.lru_cache(maxsize=1)
def unpacked(content: bytes) -> Any:
    return cloudpickle.loads(content)
