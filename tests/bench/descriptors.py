"""What capture costs a frame that writes 10,000 descriptors into a descriptor buffer."""

import functools
from pathlib import Path

from harness import lavapipe14, program

from .measure import measure_under, medians
from .report import row

FRAMES = 200


def descriptors(folder: Path, rounds: int) -> None:
    command = [program("bench_descriptors"), FRAMES]
    results = medians({
        tool: functools.partial(measure_under, tool, folder / tool, command, gpu=lavapipe14())
        for tool in ("alone", "vktrail", "peer")}, rounds)
    alone, ours, theirs = results.values()
    row("CPU time added to a frame that writes 10,000 descriptors", "ms",
        (ours["cpu"] - alone["cpu"]) / FRAMES, (theirs["cpu"] - alone["cpu"]) / FRAMES, most=1)
    row("… trace size", "kB", ours["size"] / FRAMES, theirs["size"] / FRAMES, most=1)
