"""Runs scripts for the `scenario` program (scenario/scenario.h), and analyzes what they did."""

import os
import sqlite3
import textwrap

from harness import VKTRAIL, capture, program, run

# CTest runs these tests a second time with this set to a vktrail that has the sanitizers.
ANALYZER = os.environ.get("VKT_ANALYZER", VKTRAIL)

# Rules that nothing can keep on the mock driver, which reports their limits as 0.
ZERO_LIMITS = ["UNASSIGNED-vkAllocateMemory-maxMemoryAllocationSize",
               "VUID-VkRenderingInfo-viewMask-06128", "VUID-VkSubmitInfo-pWaitSemaphores-03243",
               "VUID-VkSubmitInfo-pSignalSemaphores-03244", "VUID-VkSubmitInfo2-semaphore-03884"]

ADVICE = ("redundant-transition", "barrier-needless", "barrier-too-wide")


def analyze(trace, *flags, **options):
    """vktrail analyze, with no driver to be found."""
    __tracebackhide__ = True
    return run([ANALYZER, "analyze", trace, *flags], gpu="none", **options)


class Database:
    """Python's own SQLite, so the views must do without anything of ours."""

    def __init__(self, path):
        self.path = path
        self.connection = sqlite3.connect(path)

    def __call__(self, query, *parameters):
        return self.connection.execute(query, parameters).fetchall()

    def column(self, query, *parameters):
        return [row[0] for row in self(query, *parameters)]

    def value(self, query, *parameters):
        (value,) = self.column(query, *parameters)
        return value


def database_of(trace, folder):
    path = folder / f"{trace.stem}.db"
    analyze(trace, "-o", path)
    return Database(path)


def write_script(folder, script, name):
    path = folder / f"{name}.txt"
    path.write_text(textwrap.dedent(script), errors="surrogateescape")
    return path


def trace_of(folder, script, name="script", gpu="mock"):
    """The mock driver executes nothing, so a faulty script does no harm."""
    trace = folder / f"{name}.vkt"
    capture(trace, [program("scenario"), write_script(folder, script, name)], gpu=gpu,
            display="device window" in script)
    return trace


def history_of(folder, script, name="script", gpu="mock"):
    return database_of(trace_of(folder, script, name, gpu), folder)


def validate(folder, script, gpu="mock", validation="current", env=None):
    """Runs the script under the current validation layer, with nothing of ours."""
    settings = {"VK_LAYER_MESSAGE_ID_FILTER": ",".join(ZERO_LIMITS),
                "VK_LAYER_DUPLICATE_MESSAGE_LIMIT": "0"}
    return run([program("scenario"), write_script(folder, script, "validated")], gpu=gpu,
               validation=validation, display="device window" in script, env=settings | (env or {}))


def short(layout):
    """VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL as scripts write it."""
    return layout.removeprefix("VK_IMAGE_LAYOUT_").removesuffix("_OPTIMAL").removesuffix("_KHR")
