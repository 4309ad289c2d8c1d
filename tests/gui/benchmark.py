"""Times the viewer in a 1920x1080 window on generated traces, and prints a Markdown table.

    PYTHONPATH=tests python3 tests/gui/benchmark.py

Painting is all in software, by GTK's Cairo renderer.
"""

import json
import subprocess
import tempfile
from pathlib import Path

from harness import program, run, vktrail
from viewer import gtk_environment, x_server

WORKLOADS = {
    "An hour: 216,000 frames": [],
    "100,000 resources": ["--frames", 300, "--resources", 100000],
}


def measure(display, options):
    with tempfile.TemporaryDirectory(prefix="vktrail-bench-") as folder:
        trace = Path(folder, "generated.vkt")
        run([program("hour_trace"), trace, *options])
        vktrail("analyze", trace)
        output = subprocess.run([program("viewer_bench"), trace.with_suffix(".db")], check=True,
                                env=gtk_environment(display), stdout=subprocess.PIPE, timeout=600)
    return json.loads(output.stdout)


def slowest(result, prefix):
    """The median and the worst frame of the slowest of the movements that start with `prefix`."""
    times = [time for time in result["movements"] if time["name"].startswith(prefix)]
    return (f"{max(time['median_ms'] for time in times):.1f} ms "
            f"(worst {max(time['worst_ms'] for time in times):.1f})")


def main():
    print("| Database | Start to first picture | Peak memory | Redraw, slowest zoom "
          "| Scrolling resources | Scrolling lanes |\n|---|---|---|---|---|---|")
    with x_server(1920, 1080) as display:
        for name, options in WORKLOADS.items():
            result = measure(display, options)
            print(f"| {name} | {result['open_ms']} ms | {result['peak_mb']} MB "
                  f"| {slowest(result, 'pan')} | {slowest(result, 'scroll the resources')} "
                  f"| {slowest(result, 'scroll the lanes')} |", flush=True)


if __name__ == "__main__":
    main()
