"""Capturing programs that share mapped memory with the device, at two sizes."""

import functools
import itertools
import re

from harness import capture, program, replay

from .measure import measure_under, medians
from .report import amount, row

TOOLS = ("alone", "vktrail", "peer")


def work(*words):
    return [program("mapped_work"), *words]


def under(folder, rounds, command, tools=TOOLS, **options):
    return medians({tool: functools.partial(measure_under, tool, folder / tool, command, **options)
                    for tool in tools}, rounds)


def beside_peer(name, unit, results, figure, **target):
    row(name, unit, results["vktrail"][figure], results["peer"][figure], **target,
        floor=f"alone {amount(results['alone'][figure], unit)}")


def vram(folder, rounds):
    """The fake card counts the reads, so one round tells. Its own heap ends at 256 MiB."""
    for mib in (256, 2560):
        command = work("addresses", mib, 12 * mib, 2, 0, 0, 1, 65536)
        output = capture(folder / "vram.vkt", command, gpu="fake-amd",
                         env={"VKT_FAKE_GPU_COUNT_READS": 1})
        read = max(map(int, re.findall(r"uncached bytes read: (\d+)", output.stderr)))
        row(f"{mib:,} MiB mapped uncached: read back for a submit", "kB", read, 2**20,
            beside="limit", most=1)


def addresses(folder, rounds):
    for flags in itertools.product((0, 1), repeat=3):
        results = under(folder, min(rounds, 3), work("addresses", 384, 3000, 48, *flags))
        names = [name for name, flag in zip(("cached", "filled", "two threads"), flags) if flag]
        beside_peer(f"3,000 addressed buffers ({', '.join(names) or 'plain'}): CPU time a frame",
                    "ms", results, "frame", most=1)
    results = under(folder, 1, work("addresses", 3840, 30000, 48, 1, 0, 1))
    beside_peer("… 30,000 in 3.75 GiB", "ms", results, "frame", most=1)


def bindless(folder, rounds):
    for scale, times in ((1, min(rounds, 3)), (10, 1)):
        sizes = [scale * size for size in (270_000, 30_000, 3000)]
        results = under(folder, times, [program("bench_engine"), "bindless", *sizes, 8], gpu="mock")
        beside_peer(f"{sizes[0] + sizes[1]:,} bindless descriptors: CPU time a frame", "ms",
                    results, "frame", most=1)


def in_flight(folder, rounds):
    for frames, times in ((30, min(rounds, 3)), (300, 1)):
        results = under(folder, times, work("overlap", frames))
        row(f"Host and device overlap for {frames} frames: a frame", "ms",
            results["vktrail"]["frame"], results["alone"]["frame"], beside="alone", most=1.1,
            floor=f"peer {amount(results['peer']['frame'], 'ms')}")
        variants = ("writer", "timeline", "thread", "event", "early")
        for variant in variants:
            capture(folder / "ring.vkt", work(variant, frames, 10, 0), "--checksums")
            replay(folder / "ring.vkt", "--verify")
        print(f"| … writes beside running work | all {len(variants)} ways verify | | | | |")


def descriptor_order(folder, rounds):
    for count in (100_000, 1_000_000):
        scattered = under(folder, min(rounds, 3), work("descriptors", count, 1), gpu="mock")
        ordered = under(folder, min(rounds, 3), work("descriptors", count, 0), ("vktrail",),
                        gpu="mock")
        row(f"{count:,} descriptors written in scattered order", "s",
            scattered["vktrail"]["seconds"], ordered["vktrail"]["seconds"], beside="in order",
            most=1.5, floor=f"peer {amount(scattered['peer']['seconds'], 's')}")


BENCHMARKS = {"mapped-vram": vram, "mapped-addresses": addresses, "mapped-bindless": bindless,
              "mapped-in-flight": in_flight, "mapped-descriptor-order": descriptor_order}
