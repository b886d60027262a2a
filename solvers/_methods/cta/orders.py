"""The orders t that CTA goes through."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._driver.options import check_count
from ..._kernels.types import UNLIMITED, Indices
from ..._recurrences.maps import FULL_ORDER

PAPERS_CYCLE = (1, 2, 3, 4, 5, 4, 3, 2)


def check_order(order: Any) -> Indices:
    if isinstance(order, str):
        if order != "full":
            raise ValueError(f"order must be a number, a cycle of numbers or 'full', not {order!r}")
        return FULL_ORDER
    is_cycle = isinstance(order, Sequence) or np.ndim(order) == 1
    cycle = [check_count("order", t, least=1) for t in (order if is_cycle else [order])]
    if not cycle:
        raise ValueError("order must not be an empty cycle")
    return np.array([min(t, UNLIMITED) for t in cycle])
