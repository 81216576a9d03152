"""Run the benchmarks and print their results as Markdown tables."""

from __future__ import annotations

import argparse
import platform
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from qiskit_stabmat.machine.threads import usable_cpus

from .harness import Bench

GROUPS = [
    "floor",
    "below_the_floor",
    "repeated_matrices",
    "distinct_matrices",
    "matrix_peers",
    "noise",
    "outcomes",
    "devices",
    "processes",
    "estimator",
    "sampler",
    "twirls",
    "applying",
    "simulators",
    "tableau_arrays",
    "lists_of_cliffords",
    "patch_speedups",
    "patch_overhead",
    "stabilizer_states",
    "readers",
    "compact",
    "recognition",
    "qudits",
    "beyond_memory",
    "time_per_entry",
]
LAST_RELEASE = "970ef7b"
HEADLINE = ["matrix_peers", "outcomes", "processes", "estimator", "sampler", "time_per_entry"]


def main() -> int:
    """Return 1 if the code is slower than a release. A wrong result raises; a miss is printed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--headline", action="store_true", help="the groups that the README quotes")
    parser.add_argument("--quick", action="store_true", help="one instance, and no slow cases")
    parser.add_argument("--plot", type=Path, help="where to draw the chart of time_per_entry")
    parser.add_argument("--against", help="a git revision; in a whole run, the last release")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"unknown groups: {', '.join(unknown)}")

    names = ("numpy", "qiskit", "stim", "qiskit-aer", "qulacs", "qsimcirq")
    libraries = ", ".join(f"{name} {version(name)}" for name in names)
    machine = f"{usable_cpus()} CPUs, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {libraries}")
    bench = Bench(args.quick)
    for name in args.groups or (HEADLINE if args.headline else GROUPS):
        group = import_module(f"{__package__}.{name}")
        print(f"\n### {group.__doc__}", flush=True)
        group.run(bench)
    if args.plot:
        import_module(f"{__package__}.chart").draw(bench.printed, args.plot)
    is_whole = not (args.groups or args.headline or args.quick)
    slower = []
    if revision := args.against or (is_whole and LAST_RELEASE):
        print(f"\n### Beside {revision}.")
        if subprocess.run(["git", "cat-file", "-e", revision], capture_output=True).returncode:
            print("\nNot compared: git does not have that revision here.")
        else:
            slower = import_module(f"{__package__}.regression").regressions(bench, revision)
    print(f"\nTargets met: {bench.met}. Rows with a miss, in bold: {len(bench.misses)}.\n")
    print(*bench.misses, sep="\n")
    return int(bool(slower))


if __name__ == "__main__":
    sys.exit(main())
