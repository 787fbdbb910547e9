"""`python -m tests.benchmarks [WORD ...] [--scale N]`: run each `bench_*` function in a process of its own.

A benchmark is `def bench_name(scale, folder)` in a file `bench_*.py`. It works at `scale` times the usual
size in the scratch `folder`, asserts that its answer agrees with its peer's, and yields `Ratio`s.
"""

import argparse
import importlib
import multiprocessing
import os
import re
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def measure(module, function, scale):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SHOCKBOOK_KEYS"] = f"{folder}/keys"
        benchmark = getattr(importlib.import_module(f"tests.benchmarks.{module}"), function)
        ratios = list(benchmark(scale, Path(folder)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return ratios, peak / (2**20 if sys.platform == "darwin" else 2**10)


def report(module, function, scale):
    """Print one benchmark's lines, and return whether it ran and agreed with its peer."""
    title = f"{function.removeprefix('bench_')} x{scale}"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            ratios, peak = pool.submit(measure, module, function, scale).result()
        except Exception as error:
            print(f"{title}: FAILED with {type(error).__name__}: {error}", flush=True)
            return False
    print(f"{title} (peak {peak:,.0f} MB, with the peer)")
    for one in ratios:
        ratio = one.ours / one.theirs
        verdict = ""
        if one.at_most is not None:
            verdict = f"; target {one.at_most:.3g}: {'met' if ratio <= one.at_most else 'MISSED'}"
        figures = f"{one.ours:.4g} {one.unit} against {one.theirs:.4g} for {one.peer}"
        print(f"  {one.what}: {figures}; ratio {ratio:.3g}{verdict}", flush=True)
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only benchmarks whose file or name holds one of these")
    parser.add_argument("--scale", type=int, action="append", help="the default is 1, then 10")
    arguments = parser.parse_args()
    found = [
        (path.stem, function)
        for path in sorted(Path(__file__).parent.glob("bench_*.py"))
        for function in re.findall(r"^def (bench_\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
        if any(word in f"{path.stem} {function}" for word in arguments.words or [""])
    ]
    outcomes = [report(*one, scale) for scale in arguments.scale or (1, 10) for one in found]
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    # By its importable name, so that a spawned process can find `measure`.
    sys.exit(importlib.import_module("tests.benchmarks.__main__").main())
