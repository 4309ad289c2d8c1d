"""./run bench [--rounds N] [NAME...]. docs/performance.md describes the method."""

import argparse
import functools
import platform
import re
import subprocess
import tempfile
from pathlib import Path
from shutil import which

from harness import BUILD_DIR, REAL_PROGRAMS, VKTRAIL, program, vktrail

from . import mapped
from .descriptors import descriptors
from .long_runs import dxvk, engine_scaling, engines
from .measure import SYSTEM_LAYERS, measure, measure_under, medians, peer_variables
from .ray_tracing import instances
from .report import amount, heading, row

TOOLS = ("alone", "vktrail", "peer")
FRAMES = 1000  # about 2.5 million commands


@functools.cache
def floors():
    return measure([program("bench_workload"), "floors"])


def workload(folder, tool, *arguments):
    trace = folder / "-".join(map(str, [tool, *arguments]))
    command = [program("bench_workload"), *arguments]
    return lambda: measure_under(tool, trace, command, gpu="mock")


def under_each_tool(folder, rounds, *arguments, tools=TOOLS):
    return medians({tool: workload(folder, tool, *arguments) for tool in tools}, rounds)


def added(results, figure, each=False):
    """What vktrail and the peer add to a figure, in all or for each unit of work."""
    alone = results["alone"]
    return [(results[tool][figure] - alone[figure]) / (alone["count"] if each else 1)
            for tool in ("vktrail", "peer")]


def analysis(ours, theirs, rounds, **options):
    validation = {"VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
                  "VK_LAYER_PATH": SYSTEM_LAYERS,
                  "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"}
    results = medians({
        "vktrail": lambda: measure([VKTRAIL, "analyze", ours], gpu="none"),
        "peer": lambda: measure(["gfxrecon-replay", theirs], env=validation, **options)}, rounds)
    row("… `analyze`, beside replay under synchronization validation", "s",
        results["vktrail"]["wall"], results["peer"]["wall"], most=0.1)


def commands(folder, rounds):
    cases = {tool: workload(folder, tool, "commands", FRAMES) for tool in (*TOOLS, "floor")}
    cases["two"] = workload(folder, "vktrail", "commands", FRAMES, 2)
    results = medians(cases, rounds)
    calls = results["alone"]["count"]
    floor = (results["floor"]["seconds"] - results["alone"]["seconds"]) / calls
    row("Time added to a `vkCmd*`", "ns", *added(results, "seconds", each=True), most=0.1,
        floor=f"empty layer {amount(floor, 'ns')}")
    row("… CPU time, all threads", "ns", *added(results, "cpu", each=True))
    row("The same work on two threads", "ms", results["two"]["seconds"],
        results["vktrail"]["seconds"], beside="one thread", most=1)
    row("Trace size for a call", "bytes", results["vktrail"]["size"] / calls,
        results["peer"]["size"] / calls, most=0.1)

    traces = {tool: folder / f"{tool}-commands-{FRAMES}" for tool in TOOLS}
    replays = medians({
        "vktrail": lambda: measure([VKTRAIL, "replay", traces["vktrail"]], gpu="mock"),
        "peer": lambda: measure(["gfxrecon-replay", traces["peer"]], gpu="mock")}, rounds)
    ours, theirs = replays["vktrail"], replays["peer"]
    row("Replay of a call, whole process", "ns", ours["wall"] / calls, theirs["wall"] / calls,
        most=0.2, floor=f"the program {amount(results['alone']['wall'] / calls, 'ns')}")
    row("… CPU time", "ns", ours["cpu"] / calls, theirs["cpu"] / calls)
    analysis(traces["vktrail"], traces["peer"], min(rounds, 3), gpu="mock")


def streaming(folder, rounds):
    results = under_each_tool(folder, rounds, "streaming", 100)
    row("Time added to a submit of 4 MiB", "ms", *added(results, "seconds", each=True), most=0.2,
        floor=f"memcpy {amount(4 * floors()['memcpy'], 'ms')}")
    row("… CPU time, all threads", "ms", *added(results, "cpu", each=True),
        floor=f"LZ4 {amount(4 * floors()['lz4'], 'ms')}")
    row("… trace size", "MB", results["vktrail"]["size"], results["peer"]["size"])


def scattered(folder, rounds):
    results = under_each_tool(folder, min(rounds, 3), "scattered", 100)
    row("1 GiB mapped, scarcely written: time added", "s", *added(results, "wall"), most=0.2,
        floor=f"one memcmp {amount(1024 * floors()['memcmp'], 's')}")
    row("… CPU time, all threads", "s", *added(results, "cpu"))
    row("… memory added", "MiB", *added(results, "memory"), most=0.5)


def level_load(folder, rounds):
    results = under_each_tool(folder, rounds, "level-load", 4000)
    row("4,000 small uploads: time added", "s", *added(results, "wall"), most=0.2,
        floor=f"memcpy {amount(97 * floors()['memcpy'], 's')}")
    row("… CPU time, all threads", "s", *added(results, "cpu"),
        floor=f"LZ4 {amount(97 * floors()['lz4'], 's')}")


def scaling(folder, rounds):
    def steps(frames):
        trace = folder / f"vktrail-commands-{frames}"
        return {("Capture", frames): workload(folder, "vktrail", "commands", frames),
                ("Replay", frames): lambda: measure([VKTRAIL, "replay", trace], gpu="mock"),
                ("Analysis", frames): lambda: measure([VKTRAIL, "analyze", trace], gpu="none")}

    results = medians({**steps(FRAMES // 2), **steps(5 * FRAMES)}, min(rounds, 5))
    for step in ("Capture", "Replay", "Analysis"):
        short, long = results[step, FRAMES // 2], results[step, 5 * FRAMES]
        row(f"{step} at ten times the length", "s", long["wall"], short["wall"], beside="once",
            most=12)
        row("… peak memory", "MiB", long["memory"], short["memory"], beside="once", most=1.25)


def large_info(folder, rounds):
    trace = folder / "large.vkt"
    measure([program("bench_large_trace"), trace, 10_000])
    # A shell's own counters include those of the children that it has waited for.
    counted = '"$0" info "$1" >/dev/null; sed -n "s/^rchar:/read/p" /proc/$$/io'
    result = medians({"info": lambda: measure(["sh", "-c", counted, VKTRAIL, trace])}, rounds)
    row(f"Read by `info`, in {amount(result['info']['wall'], 'ms')}", "MB", result["info"]["read"],
        trace.stat().st_size, beside="the trace", most=0.001)
    trace.unlink()


def game(folder, rounds):
    real = REAL_PROGRAMS["supertuxkart"]

    def race(tool, seconds):
        words = [re.sub(r"(?<=--profile-time=)\d+", str(seconds), word) for word in real.words]
        return lambda: measure_under(tool, folder / f"{tool}-race-{seconds}", words, display=True,
                                     offline=True, cwd=folder)

    results = medians({tool: race(tool, 8) for tool in TOOLS}, min(rounds, 3))
    short = medians({tool: race(tool, 1) for tool in TOOLS}, rounds)
    load = {tool: short[tool]["outside_race"] for tool in TOOLS}
    ours, alone, peer = results["vktrail"], results["alone"], results["peer"]
    row("SuperTuxKart: trace size", "MB", ours["size"], peer["size"], most=0.7)
    presented = [vktrail("info", folder / f"vktrail-race-{seconds}", "--json").json["frames"]
                 for seconds in (1, 8)]
    more_frames = presented[1] - presented[0]
    frames_per_step = more_frames / (ours["steps"] - short["vktrail"]["steps"])
    rate = {tool: frames_per_step * each["steps"] / each["race"] for tool, each in results.items()}
    row("… for each frame of the race", "kB", *[
        (results[tool]["size"] - short[tool]["size"]) / more_frames for tool in TOOLS[1:]],
        most=0.2)
    row("… load time", "s", load["vktrail"], load["alone"], beside="alone", most=1.03,
        floor=f"peer {amount(load['peer'], 's')}")
    row("… frame rate", "fps", rate["vktrail"], rate["alone"], beside="alone", least=0.97,
        floor=f"peer {amount(rate['peer'], 'fps')}")
    row("… CPU time", "s", ours["cpu"], alone["cpu"], beside="alone",
        floor=f"peer {amount(peer['cpu'], 's')}")
    analysis(folder / "vktrail-race-8", folder / "peer-race-8", 1, display=True)


def trim(folder, rounds):
    words, options = REAL_PROGRAMS["supertuxkart"].words, {"display": True, "offline": True}
    full, ours, theirs = folder / "full.vkt", folder / "ten.vkt", folder / "peer"
    measure_under("vktrail", full, words, cwd=folder, **options)
    # The race lasts 8 s of game time, so the peer's run may end some frames sooner.
    last = vktrail("info", full, "--json").json["frames"] * 85 // 100
    frames = f"{last - 9}-{last}"
    theirs.mkdir()
    measure(words, env={**peer_variables(theirs / "ten"), "GFXRECON_CAPTURE_FRAMES": frames},
            cwd=folder, **options)
    vktrail("trim", full, "--frames", frames, "-o", ours)
    row("Ten frames late in the race: size", "MB", ours.stat().st_size,
        next(theirs.iterdir()).stat().st_size, most=1)
    replays = medians({trace: functools.partial(measure, [VKTRAIL, "replay", trace])
                       for trace in (ours, full)}, min(rounds, 3))
    row("… replay", "s", replays[ours]["wall"], replays[full]["wall"], beside="all frames",
        most=0.1)


def scripts(folder, rounds):
    """The analyzer's, the diff's and the viewer's own benchmarks, which print their own tables."""
    for script in sorted(Path(__file__).parent.parent.glob("*/benchmark.py")):
        print(flush=True)
        subprocess.run(["/usr/bin/python3", "-B", script], check=True)


BENCHMARKS = {function.__name__.replace("_", "-"): function for function in (
    descriptors,
    engines, engine_scaling, dxvk, instances,
    commands, streaming, scattered, level_load, scaling, large_info, game, trim, scripts)}
BENCHMARKS.update(mapped.BENCHMARKS)


def main():
    parser = argparse.ArgumentParser(prog="./run bench")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is named {unknown.pop()}")
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{len(processors)} × {''.join(processors[:1])}, Linux {platform.release()}\n")
    heading()
    for name in arguments.names or [name for name in BENCHMARKS if name != "dxvk" or which("wine")]:
        with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD_DIR) as folder:
            BENCHMARKS[name](Path(folder), arguments.rounds)


main()
