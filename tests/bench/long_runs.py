"""What analyze, diff and trim cost on programs whose frames differ. Times are CPU time."""

from harness import VKTRAIL, program, vktrail
from harness.wine import game_command, game_options

from .measure import measure, measure_under, medians
from .report import row

# The arguments of bench_engine, and the most that a frame may take in the database.
ENGINES = {
    "streaming": (("streaming", 400, 4000, 2500, 1, 4), 20e3),
    "bindless": (("bindless", 18000, 2000, 2500, 100), 100e3),
    "aliasing": (("aliasing", 400, 200, 16), 150e3),
}


def _capture(trace, arguments, seed=1):
    return measure_under("vktrail", trace, [program("bench_engine"), *arguments],
                         env={"BENCH_SEED": seed}, gpu="mock")


def _analyze(trace):
    return measure([VKTRAIL, "analyze", trace], gpu="none")


def _compare(title, traces, peer, rounds, most_bytes=None, gpu="mock"):
    """`traces` are two runs of one program, and `peer` captures it once more."""
    databases = [trace.with_suffix(".db") for trace in traces]
    _analyze(traces[1])
    trim = [VKTRAIL, "trim", traces[0], "--frames", "last", "-o", traces[0].with_name("last.vkt")]
    diff = ["sh", "-c", '"$0" diff "$1" "$2"; [ $? -le 1 ]', VKTRAIL, *databases]
    cpu = {name: figures["cpu"] for name, figures in medians({
        "peer": peer,
        "analyze": lambda: _analyze(traces[0]),
        "trim": lambda: measure(trim, gpu=gpu),
        "diff": lambda: measure(diff, gpu="none")}, min(rounds, 3)).items()}
    frames = vktrail("info", traces[0], "--json").json["frames"]
    row(f"{title}: `analyze`", "s", cpu["analyze"], cpu["peer"], beside="peer's capture", most=3)
    row("… `trim` to the last frame", "s", cpu["trim"], cpu["peer"], beside="peer's capture",
        most=3)
    row("… `diff` of two runs", "s", cpu["diff"], cpu["analyze"], beside="`analyze`", most=0.1)
    size = databases[0].stat().st_size
    row("… database for each frame", "kB", size / frames,
        most_bytes or traces[0].stat().st_size / frames,
        beside="target" if most_bytes else "the trace", most=most_bytes and 1)


def engines(folder, rounds):
    traces = [folder / "first.vkt", folder / "second.vkt"]
    for name, (arguments, most_bytes) in ENGINES.items():
        for seed, trace in enumerate(traces, 1):
            _capture(trace, arguments, seed)
        command = [program("bench_engine"), *arguments]
        _compare(f"`{name}`", traces,
                 lambda: measure_under("peer", folder / "peer", command, gpu="mock"), rounds,
                 most_bytes)


def engine_scaling(folder, rounds):
    pairs = {
        "`streaming`, ten times the frames": [("streaming", frames, 4000, 2500, 1, 4)
                                              for frames in (100, 1000)],
        "`bindless`, ten times the resources": [("bindless", 9 * count, count, 2500, 10)
                                                for count in (500, 5000)],
        "… indexed from memory": [("bindless", 9 * count, count, 2500, 10, 20, 1)
                                  for count in (500, 5000)],
        "`aliasing`, ten times the frames": [("aliasing", 400, frames, 16) for frames in (30, 300)],
    }
    trace = folder / "run.vkt"
    trim = [VKTRAIL, "trim", trace, "--frames", "last", "-o", folder / "last.vkt"]
    for title, sizes in pairs.items():
        results = []
        for arguments in sizes:
            _capture(trace, arguments)
            results.append(medians({"analyze": lambda: _analyze(trace),
                                    "trim": lambda: measure(trim, gpu="mock")}, min(rounds, 3)))
        for step, lead in (("analyze", f"{title}:"), ("trim", "…")):
            once, tenfold = (result[step] for result in results)
            row(f"{lead} `{step}`", "s", tenfold["cpu"], once["cpu"], beside="once", most=12)
            if "frames" in title:
                row("… peak memory", "MiB", tenfold["memory"], once["memory"], beside="once",
                    most=2)


def dxvk(folder, rounds):
    """Needs what `./run test --wine` installs."""
    command = game_command("--frames", 30, "--scale", 100)
    traces = [folder / "first.vkt", folder / "second.vkt"]
    for trace in traces:
        measure_under("vktrail", trace, command, **game_options())
    _compare("DXVK", traces, lambda: measure_under("peer", folder / "peer", command,
                                                   **game_options()), 1, gpu="lavapipe26")
