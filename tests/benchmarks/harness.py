"""What a benchmark returns, and how it is timed."""

import time
from dataclasses import dataclass


@dataclass
class Ratio:
    """Our cost over a peer's or baseline's, measured in the same run. Lower is better.

    "At least 5 times faster" is `at_most=1 / 5`. With no `at_most`, the ratio is only reported.
    """

    what: str
    peer: str
    ours: float
    theirs: float
    at_most: float | None = None
    unit: str = "s"


def race(*contenders, repeat=5):
    """The best time and the last result of each function. They take turns, so that noise hits all alike."""
    best, results = [float("inf")] * len(contenders), [None] * len(contenders)
    for _ in range(repeat):
        for index, contender in enumerate(contenders):
            results[index] = None
            start = time.perf_counter()
            results[index] = contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return list(zip(best, results, strict=True))
