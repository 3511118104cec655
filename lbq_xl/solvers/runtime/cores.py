"""How many cores this process may use."""

import os


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may grant fewer than the machine has
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
