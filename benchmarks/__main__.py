"""Run the benchmarks and print their results as Markdown tables."""

from __future__ import annotations

import argparse
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from qiskit_stabmat.machine.threads import usable_cpus

from .harness import Bench

GROUPS = [
    "floor",
    "repeated_matrices",
    "distinct_matrices",
    "applying",
    "noise",
    "tableau_arrays",
    "lists_of_cliffords",
    "patch_speedups",
    "patch_overhead",
    "readers",
    "compact",
    "recognition",
    "qudits",
    "beyond_memory",
    "time_per_entry",
]
HEADLINE = ["distinct_matrices", "applying", "noise", "tableau_arrays", "patch_speedups"]


def main() -> int:
    """Return 1 if a target is missed. A wrong result raises."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--headline", action="store_true", help="the groups that the README quotes")
    parser.add_argument("--quick", action="store_true", help="one instance, and no slow cases")
    parser.add_argument("--plot", type=Path, help="where to draw the chart of time_per_entry")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"unknown groups: {', '.join(unknown)}")

    libraries = ", ".join(f"{n} {version(n)}" for n in ("numpy", "qiskit", "stim", "qiskit-aer"))
    machine = f"{usable_cpus()} CPUs, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {libraries}")
    bench = Bench(args.quick)
    for name in args.groups or (HEADLINE if args.headline else GROUPS):
        group = import_module(f"{__package__}.{name}")
        print(f"\n### {group.__doc__}", flush=True)
        group.run(bench)
    if args.plot:
        import_module(f"{__package__}.chart").draw(bench.printed, args.plot)
    print(f"\nTargets met: {bench.met}. Missed, and shown in bold: {bench.missed}.")
    return int(bench.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
