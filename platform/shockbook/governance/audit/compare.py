"""Whether a result came out the same."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-8
_MOST = 5


def differences(name: str, recorded: Any, again: Any, labels: Sequence[str] | None = None) -> list[str]:
    """Where two results differ by more than the tolerance. `labels` names an array's last axis.

    A key that only the new result has is no difference: a later release may report more.
    """
    if isinstance(recorded, np.ndarray):
        if recorded.shape != np.shape(again):
            return [f"{name} had shape {recorded.shape} and now has {np.shape(again)}"]
        return [
            f"{name} of {labels[at[-1]] if labels is not None else at.tolist()} "
            f"was {recorded[*at]:.10g} and is now {again[*at]:.10g}"
            for at in np.argwhere(~_close(recorded, again))[:_MOST]
        ]
    if isinstance(recorded, Mapping) and isinstance(again, Mapping):
        pairs = [(f"{name}.{key}", value, again.get(key)) for key, value in recorded.items()]
    elif isinstance(recorded, list) and isinstance(again, list) and len(recorded) == len(again):
        pairs = (
            [] if recorded == again else [(f"{name}[{i}]", one, again[i]) for i, one in enumerate(recorded)]
        )
    else:
        numbers = isinstance(recorded, int | float) and isinstance(again, int | float)
        same = _close(recorded, again) if numbers else recorded == again
        return [] if same else [f"{name} was {recorded!s:.200} and is now {again!s:.200}"]
    return [found for pair in pairs for found in differences(*pair)][:_MOST]


def _close(recorded: Any, again: Any) -> Any:
    return np.isclose(again, recorded, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE)
