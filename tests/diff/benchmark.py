"""The diff of two hour-long databases, against the analysis of one. Prints Markdown."""

import resource
import tempfile
from pathlib import Path

from harness import program, run, vktrail

WORKLOADS = {
    "An hour: 216,000 frames of 100 transitions": [],
    "An hour, with a changing number of calls in each pass": ["--vary"],
}


def cpu_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    vktrail(*arguments, timeout=1800)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    print("| CPU time, generated traces | `analyze` of one | `diff` of two databases |")
    print("|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        traces = Path(folder, "baseline.vkt"), Path(folder, "candidate.vkt")
        for title, flags in WORKLOADS.items():
            for trace, frames in zip(traces, (216000, 217000)):
                run([program("hour_trace"), trace, "--frames", frames, *flags], timeout=1800)
            analysis = min(cpu_seconds("analyze", trace) for trace in traces)
            diff = cpu_seconds("diff", *(trace.with_suffix(".db") for trace in traces))
            print(f"| {title} | {analysis:.1f} s | {diff:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
