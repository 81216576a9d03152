"""Timing contenders in turn on the same instances, and printing ratios against targets."""

from __future__ import annotations

import multiprocessing
import time
import tracemalloc
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from qiskit_stabmat.machine import threads

Call = Callable[[Any], Any]
Check = Callable[[Any, Any], None]
MIB = 2**20
FLOOR_COLUMNS = ("Floor", "`workers=1`", "Default", "Default, over a fill on as many threads")
_HELPERS = ThreadPoolExecutor(threads.usable_cpus())


def fill(size: int, dtype: DTypeLike = np.complex128) -> Call:
    """Return the floor: merely allocating and writing that many entries, on one thread."""
    return lambda _: np.empty(size, dtype).fill(1j)


def fill_on_threads(size: int, dtype: DTypeLike = np.complex128) -> Call:
    """Return the floor on as many threads as we use, since CPUs come and go on a shared host."""
    count = threads.worth(size * np.dtype(dtype).itemsize)

    def call(_: object) -> None:
        first, *others = np.array_split(np.empty(size, dtype), count)
        jobs = [_HELPERS.submit(part.fill, 1j) for part in others]
        first.fill(1j)
        for job in jobs:
            job.result()

    return call


def peak_memory(call: Callable[[], Any]) -> int:
    """Return the most bytes that Python and NumPy held at once during a call."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_child(warm_up: Callable[[], Any], call: Callable[[], Any]) -> tuple[Any, float, int]:
    """Return a call's result, its seconds, and how far it raised a fresh child's resident bytes.

    Unlike :func:`peak_memory` it sees what compiled libraries allocate. It needs Linux.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(_measure, warm_up, call).result()


def _measure(warm_up: Callable[[], Any], call: Callable[[], Any]) -> tuple[Any, float, int]:
    def resident(field: str) -> int:
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.split(f"{field}:")[1].split()[0])

    warm_up()
    Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
    before, start = resident("VmRSS"), time.perf_counter()
    result = call()
    return result, time.perf_counter() - start, resident("VmHWM") - before


def duration(seconds: float) -> str:
    """Write a time in a fitting unit."""
    if seconds < 1e-6:
        return f"{number(seconds * 1e9)} ns"
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{number(seconds * scale)} {unit}"


def number(value: float) -> str:
    """Write about three significant digits."""
    return f"{value:,.{0 if value >= 99.5 else 1 if value >= 9.95 else 2}f}"


@dataclass
class Bench:
    """The settings of one run, and its tally."""

    quick: bool
    met: int = 0
    misses: list[str] = field(default_factory=list)
    printed: str = ""

    def time(
        self,
        make: Callable[[int], Any],
        calls: Mapping[str, Call],
        check: Check,
        instances: int = 5,
        patience: float = 1,
        best_of: int = 0,
    ) -> dict[str, float]:
        """Return each call's median seconds over seeded instances.

        On each instance every call runs once to have its result checked (a baseline returns None).
        Then they take turns, so that a slow spell of the machine hits all alike. A turn is a burst
        of about 2 ms, and a call of over ``patience`` seconds has just its checked run.

        A virtual machine can take ten times as long over memory that it has not touched lately. For
        large results, ``best_of`` makes each call take so many turns, of which the fastest counts.
        """
        medians: dict[str, list[float]] = {name: [] for name in calls}
        for seed in range(1 if self.quick else instances):
            instance, first = make(seed), {}
            for name, call in calls.items():
                start = time.perf_counter()
                result = call(instance)
                first[name] = time.perf_counter() - start
                if result is not None:
                    check(instance, result)
                del result
            samples = {name: [cost] if cost > patience else [] for name, cost in first.items()}
            quick_calls = {name: call for name, call in calls.items() if not samples[name]}
            is_slow = any(first[name] > 0.02 for name in quick_calls)
            for _ in range(best_of or (3 if is_slow else 9)):
                for name, call in quick_calls.items():
                    for _ in range(min(20, 1 + int(2e-3 / first[name]))):
                        start = time.perf_counter()
                        call(instance)
                        samples[name].append(time.perf_counter() - start)
            for name, costs in samples.items():
                medians[name].append(min(costs) if best_of else median(costs))
        return {name: median(costs) for name, costs in medians.items()}

    def against_floor(
        self,
        make: Callable[[int], Any],
        convert: Callable[..., Any],
        check: Check,
        size: int,
        targets: tuple[float | None, float | None],
        dtype: DTypeLike = np.complex128,
    ) -> list[str]:
        """Return the cells of :data:`FLOOR_COLUMNS` for a conversion that takes ``workers``."""
        calls: dict[str, Call] = {
            "floor": fill(size, dtype),
            "threaded": fill_on_threads(size, dtype),
            "one": partial(convert, workers=1),
            "default": convert,
        }
        # A virtual machine can take seconds over memory that it has not touched lately.
        floor, threaded, one, default = self.time(make, calls, check, patience=60).values()
        return [
            duration(floor),
            self.at_most(one / floor, targets[0]),
            self.at_most(default / floor, targets[1]),
            self.at_most(default / threaded, targets[0]),
        ]

    def at_most(self, value: float, limit: float | None, unit: str = "") -> str:
        """Write a figure with its upper target, if it has one."""
        return self._cell(value, limit, unit, "≤", limit is None or value <= limit)

    def at_least(self, value: float, limit: float | None, unit: str = "") -> str:
        """Write a figure with its lower target, if it has one."""
        return self._cell(value, limit, unit, "≥", limit is None or value >= limit)

    def _cell(self, value: float, limit: float | None, unit: str, sign: str, met: bool) -> str:
        if limit is None:
            return number(value) + unit
        self.met += met
        text = f"{number(value)}{unit} ({sign} {limit:.4g})"
        return text if met else f"**{text}**"

    def table(self, *columns: str) -> None:
        """Start a table."""
        print()
        self.printed += "\n"
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object) -> None:
        """Print one row."""
        line = f"| {' | '.join(map(str, cells))} |"
        self.printed += line + "\n"
        self.misses += [line] * ("**" in line)
        print(line, flush=True)
