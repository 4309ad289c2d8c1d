"""Running one command under each tool, and what it cost."""

import os
import re
import statistics
import subprocess
import time
from collections import defaultdict

from harness import VKTRAIL, environment, unshare
from harness.environment import _test_layer

SYSTEM_LAYERS = "/usr/share/vulkan/explicit_layer.d"


def measure(command, *, offline=False, cwd=None, **options):
    """Wall and CPU seconds, peak memory, and the "NAME VALUE" lines that the command printed."""
    words = [str(word) for word in command]
    if offline:
        words = [*unshare("--net"), *words]
    variables = environment(**options)
    start = time.perf_counter()
    process = subprocess.Popen(words, env=variables, cwd=cwd, stdin=subprocess.DEVNULL, text=True,
                               errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    figures = {"wall": time.perf_counter() - start, "cpu": usage.ru_utime + usage.ru_stime,
               "memory": usage.ru_maxrss * 1024}
    assert not process.returncode, f"{words} ended with {process.returncode}:\n{output[-2000:]}"
    figures.update((name, float(value))
                   for name, value in re.findall(r"^(\w+) ([\d.e-]+)$", output, re.MULTILINE))
    # What SuperTuxKart calls frames are steps of its physics.
    if race := re.search(r"Number of frames: (\d+) time ([\d.]+)", output):
        figures.update(steps=int(race[1]), race=float(race[2]),
                       outside_race=figures["wall"] - float(race[2]))
    return figures


def peer_variables(trace):
    return {"VK_INSTANCE_LAYERS": "VK_LAYER_LUNARG_gfxreconstruct", "VK_LAYER_PATH": SYSTEM_LAYERS,
            "GFXRECON_CAPTURE_FILE": trace, "GFXRECON_CAPTURE_FILE_TIMESTAMP": "false"}


def measure_under(tool, trace, command, env=None, **options):
    """`tool` is "alone", "floor" (a pass-through layer), "vktrail" or "peer"."""
    env = dict(env or {})
    trace.unlink(missing_ok=True)
    if tool == "vktrail":
        command = [VKTRAIL, "capture", "-o", trace, "--", *command]
    elif tool == "peer":
        env.update(peer_variables(trace))
    elif tool == "floor":
        env["VK_INSTANCE_LAYERS"], env["VK_LAYER_PATH"] = _test_layer("pass_through")
    figures = measure(command, env=env, **options)
    if tool in ("vktrail", "peer"):
        figures["size"] = trace.stat().st_size
    return figures


def medians(cases, rounds):
    """Runs each function of `cases` in turn, `rounds` times over, since the machine's speed
    drifts. Returns the median of each figure of each."""
    runs = defaultdict(list)
    for _ in range(rounds):
        for name, case in cases.items():
            runs[name].append(case())
    return {name: {figure: statistics.median(run[figure] for run in each) for figure in each[0]}
            for name, each in runs.items()}
