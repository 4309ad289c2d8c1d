"""What capture costs a frame that rebuilds 1,000 instances."""

import functools
from pathlib import Path

from harness import program

from .measure import measure_under, medians
from .report import row

FRAMES = 2000


def instances(folder: Path, rounds: int) -> None:
    command = [program("bench_instances"), FRAMES]
    results = medians({tool: functools.partial(measure_under, tool, folder / tool, command,
                                               gpu="mock")
                       for tool in ("alone", "vktrail", "peer")}, rounds)

    def added(figure: str) -> list[float]:
        return [(results[tool][figure] - results["alone"].get(figure, 0)) / FRAMES
                for tool in ("vktrail", "peer")]

    # A trace that missed the instances would be cheap indeed.
    assert added("size")[0] > 4000
    row("Time added to a frame that rebuilds 1,000 instances", "ms", *added("seconds"))
    row("… CPU time, all threads", "ms", *added("cpu"))
    row("… trace size", "kB", *added("size"))
