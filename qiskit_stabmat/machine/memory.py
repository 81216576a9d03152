"""The size guard: how much memory there is, and the error for a result that needs more."""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ..errors import Advice, TooLargeError

# Asking the system takes about 0.1 ms, which would show in the time of a smaller result.
UNCHECKED_BYTES = 1 << 25

_PROC = Path("/proc")
_NO_LIMIT = 2**62
# RLIMIT_AS and RLIMIT_DATA, each with the usage that counts against it.
_PROCESS_LIMITS = {"Max address space": "VmSize:", "Max data size": "VmData:"}
# For each kind of mount: the files of the limit and the usage, and the prefix in memory.stat.
_CGROUP_FILES = {
    "cgroup2": ("memory.max", "memory.current", ""),
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def require(
    itemsize: int, radix: int = 2, digits: int = 0, cure: Advice = "Use fewer qubits."
) -> None:
    """Refuse a result of ``itemsize * radix**digits`` bytes if it cannot fit in memory."""
    if digits < 64 and itemsize * radix**digits <= UNCHECKED_BYTES:
        return
    require_within(available(), "of memory", itemsize, radix, digits, cure)


def fits(num_bytes: int) -> bool:
    """Tell whether there is room for so many bytes."""
    return num_bytes <= UNCHECKED_BYTES or num_bytes <= available()


def require_within(
    room: int, what: str, itemsize: int, radix: int, digits: int, cure: Advice
) -> None:
    """Refuse a result of ``itemsize * radix**digits`` bytes if it is larger than ``room``."""
    if digits >= 128:
        needed = f"{itemsize} * {radix}**{digits} bytes"
    elif itemsize.bit_length() > 200:
        needed = f"over 2**{itemsize.bit_length() - 1} bytes"
    elif (size := itemsize * radix**digits) > room:
        needed = spell(size)
    else:
        return
    raise TooLargeError(
        f"The result needs {needed}, and there are {spell(room)} {what}.", cure=cure
    )


def require_tableau(num_qubits: int) -> None:
    """Refuse to build a tableau that cannot fit, with the copies that working on it takes."""
    require(4 * num_qubits**2, cure=f"That is the tableau alone of {num_qubits} qubits: use fewer.")


def spell(size: int) -> str:
    """Write a number of bytes exactly, and in the unit that suits it."""
    units = ("KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
    power = (size.bit_length() - 1) // 10
    if not 1 <= power <= len(units):
        return f"{size} bytes"
    return f"{size} bytes ({size / 1024**power:.4g} {units[power - 1]})"


def available() -> int:
    """Return the bytes that this process can still fill without swapping or being killed."""
    if sys.platform == "linux":
        return max(0, min(_linux_limits(_PROC), default=sys.maxsize))
    import psutil

    return int(psutil.virtual_memory().available)


def _linux_limits(proc: Path) -> Iterator[int]:
    """Yield the room left in the machine, under the process's limits and in each cgroup."""
    machine = _table(proc / "meminfo")
    if "MemAvailable:" in machine:
        yield 1024 * int(machine["MemAvailable:"])
    for line in _read(proc / "self/limits").splitlines():
        for name, usage in _PROCESS_LIMITS.items():
            if line.startswith(name) and (limit := line.split()[3]).isdigit():
                yield int(limit) - 1024 * int(_table(proc / "self/status").get(usage, 0))
    for kind, folder in _cgroups(proc):
        limit_file, usage_file, prefix = _CGROUP_FILES[kind]
        own = _read(folder / limit_file).strip()
        stat = _table(folder / "memory.stat") if kind == "cgroup" or own.isdigit() else {}
        # Version 1 also states the least limit of the parents, which a container may not see.
        stated = [own, stat.get("hierarchical_memory_limit", "")]
        least = min((int(text) for text in stated if text.isdigit()), default=_NO_LIMIT)
        if least < _NO_LIMIT:
            # Cached files count as usage, but the kernel drops them when memory is wanted.
            cached = sum(int(stat.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
            yield least - int(_read(folder / usage_file) or 0) + cached


@cache
def _cgroups(proc: Path) -> list[tuple[str, Path]]:
    """List the folder of this process's memory cgroup, and those of its visible ancestors."""
    groups, folders = {}, []
    for line in _read(proc / "self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = group
    for line in _read(proc / "self/mountinfo").splitlines():
        if " - cgroup" not in line:
            continue
        fields = line.split()
        root, mount, kind, options = fields[3], fields[4], fields[-3], fields[-1]
        if kind in groups and (kind == "cgroup2" or "memory" in options.split(",")):
            below = Path(groups[kind].removeprefix(root).lstrip("/"))
            folders += [(kind, mount / folder) for folder in (below, *below.parents)]
    return [(kind, path) for kind, path in folders if (path / _CGROUP_FILES[kind][0]).exists()]


def _read(path: Path) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace")
    except OSError:
        return ""


def _table(path: Path) -> dict[str, str]:
    rows = (line.split() for line in _read(path).splitlines())
    return {row[0]: row[1] for row in rows if len(row) > 1}
