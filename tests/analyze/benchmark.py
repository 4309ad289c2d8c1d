"""How analysis scales with a session's length, resources and subresources. Prints Markdown."""

import os
import subprocess
import tempfile
from pathlib import Path

from harness import VKTRAIL, program

WORKLOADS = {
    "6 minutes: 21,600 frames of 100 transitions": ["--frames", "21600"],
    "An hour: 216,000 frames": [],
    "An hour, with a changing number of calls in each pass": ["--vary"],
    "6 minutes, each image of 2,048 layers and 15 mips": ["--frames", "21600", "--layers", "2048"],
    "100,000 resources, 300 frames": ["--frames", "300", "--resources", "100000"],
}


def measure(trace):
    """CPU seconds and peak bytes of one analysis."""
    process = subprocess.Popen([VKTRAIL, "analyze", trace], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def main():
    print("| `analyze` of a generated trace | CPU time | Peak memory | Database |")
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "a.vkt"
        for title, flags in WORKLOADS.items():
            subprocess.run([program("hour_trace"), trace, *flags], check=True)
            seconds, peak = measure(trace)
            size = trace.with_suffix(".db").stat().st_size
            print(f"| {title} | {seconds:.1f} s | {peak / 2**20:.0f} MiB | {size / 1e6:.1f} MB |",
                  flush=True)


if __name__ == "__main__":
    main()
