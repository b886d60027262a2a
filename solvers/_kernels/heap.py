"""A binary heap of integers, with the least key on top. Its user keeps its size."""

from typing import NamedTuple

from .jit import jitable
from .types import Indices, Vector


class Heap(NamedTuple):
    keys: Vector
    items: Indices


@jitable
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    keys, items, place = heap.keys, heap.items, size
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place], items[place] = keys[parent], items[parent]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@jitable
def drop_top(heap: Heap, size: int) -> int:
    """Returns the new size."""
    keys, items, last = heap.keys, heap.items, size - 1
    place, child = 0, 1
    while child < last:
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[place], items[place] = keys[child], items[child]
        place, child = child, 2 * child + 1
    keys[place], items[place] = keys[last], items[last]
    return last
