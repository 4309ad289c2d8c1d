"""Programs that die, and disks that fail."""

import os
import random
import re
import signal
import sys
from pathlib import Path

import pytest
from harness import VKTRAIL, capture, replay, run, start, stop, unshare, vktrail, wait_until
from subjects import INSTALLED, calls, files_in, info, messages, names_in, subject

DEATHS = (signal.SIGKILL, signal.SIGABRT, signal.SIGSEGV)


def die(trace, death, microseconds, threads, gpu, launcher):
    """Returns how many calls had returned since the program's set-up."""
    counter = trace.with_suffix(".count")
    command = subject("die-at-a-moment", int(death), microseconds, threads, counter)
    if launcher:
        capture(trace, command, gpu=gpu, expect=128 + death)
    else:
        run(command, gpu=gpu, env={**INSTALLED, "VKTRAIL_CAPTURE": trace}, expect=-death)
    return int.from_bytes(counter.read_bytes(), sys.byteorder)


def test_a_hundred_kills_lose_no_call_that_had_returned(tmp_path):
    set_up = {}
    for gpu in ("mock", "lavapipe"):
        die(tmp_path / "first.vkt", signal.SIGKILL, 0, 1, gpu, True)
        set_up[gpu] = calls(tmp_path / "first.vkt", "vkDeviceWaitIdle")[0]["call"]

    chance, counts, unfinished = random.Random(3), set(), set()
    for kill in range(120):
        trace = tmp_path / f"{kill}.vkt"
        death = signal.SIGKILL if kill < 100 else DEATHS[1 + kill % 2]
        gpu = "lavapipe" if kill % 12 == 0 else "mock"
        threads, launcher = chance.choice((1, 2)), chance.random() < 0.3
        returned = die(trace, death, chance.randrange(12000), threads, gpu, launcher)

        summary = info(trace)
        # Each thread may have had one more call recorded, which it had yet to count.
        assert 0 <= summary["calls"] - set_up[gpu] - returned <= threads, kill
        assert not summary["complete"] and len(summary["unfinished_calls"]) <= threads
        assert trace.with_suffix(".vkt.pending").exists() != launcher
        replay(trace, gpu=gpu)
        vktrail("analyze", trace, "--fail-on", "error")
        counts.add(returned)
        unfinished.update(summary["unfinished_calls"])
        for path in tmp_path.glob(f"{kill}.*"):
            path.unlink()
    assert len(counts) > 20 and len(unfinished) > 1


@pytest.mark.parametrize("death", DEATHS)
def test_info_names_the_call_in_which_the_program_died(death, tmp_path):
    trace = tmp_path / "a.vkt"
    output = capture(trace, subject("die-in-a-call", int(death)), "--checksums", expect=128 + death)
    assert info(trace)["unfinished_calls"] == ["vkCreateEvent"]
    assert files_in(tmp_path) == {"a.vkt"}
    replay(trace, "--verify", witness=tmp_path)
    assert (tmp_path / "results.txt").read_text().split() == [output.results[0][1]]


@pytest.mark.parametrize("victim", ["program", "launcher", "both"])
def test_a_program_that_hangs_is_ended_from_outside(victim, tmp_path):
    trace = tmp_path / "a.vkt"
    launcher = start([VKTRAIL, "capture", "-o", trace, "--", *subject("hang")])
    try:
        pid = next(int(line.split()[1]) for line in launcher.stdout if line.startswith("pid"))
        wait_until(lambda: "\nState:\tS" in Path(f"/proc/{pid}/status").read_text(), timeout=60)
        if victim == "program":
            os.kill(pid, signal.SIGKILL)
            assert launcher.wait(60) == 128 + signal.SIGKILL
        elif victim == "launcher":
            launcher.terminate()
            assert launcher.wait(60) == 128 + signal.SIGTERM
    finally:
        stop(launcher)
    assert info(trace)["unfinished_calls"] == ["vkWaitSemaphores"]
    assert "before" in names_in(trace)
    replay(trace)


@pytest.mark.parametrize("path, why", [("absent/a.vkt", "No such file or directory"),
                                       ("pipe", "not a regular file")])
def test_the_program_runs_on_where_the_trace_cannot_be_opened(path, why, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    refused = capture(tmp_path / path, subject("once", "a", 7), expect=2)
    assert not refused.stdout and why in refused.stderr
    output = run(subject("once", "a", 7), env={**INSTALLED, "VKTRAIL_CAPTURE": tmp_path / path},
                 expect=7)
    assert output.results == run(subject("once", "a")).results
    assert len(messages(output)) == 1 and why in messages(output)[0]
    assert files_in(tmp_path) == {"pipe"}


def check_what_was_written(trace):
    summary = info(trace)
    assert not summary["complete"] and summary["frames"] >= 1
    replay(trace)
    vktrail("analyze", trace)


@pytest.mark.parametrize("size, leaves_a_trace", [("4k", False), ("160k", False), ("14m", True)])
def test_the_program_runs_on_when_the_disk_fills(size, leaves_a_trace, tmp_path):
    disk, kept = tmp_path / "disk", tmp_path / "kept"
    disk.mkdir()
    script = f'mount -t tmpfs -o size={size} none disk && "$@" && cp -r disk kept'
    output = run([*unshare("--mount"), "sh", "-c", script, "sh", VKTRAIL, "capture", "-o",
                  "disk/a.vkt", "--", *subject("stream", 24)], cwd=tmp_path)
    assert output.results == run(subject("stream", 24)).results
    assert len(messages(output)) == 1 and "No space left" in messages(output)[0], output.stderr
    if leaves_a_trace:
        check_what_was_written(kept / "a.vkt")


def test_a_limit_on_file_size_raises_no_signal_in_the_program(tmp_path):
    trace = tmp_path / "a.vkt"
    for limit in (1 << 16, 16 << 20):
        # Lavapipe 25 keeps device memory in a file, and so dies of the limit by itself.
        output = capture(trace, ["prlimit", f"--fsize={limit}", *subject("stream", 24)],
                         gpu="swiftshader")
        assert len(messages(output)) == 1 and "too large" in messages(output)[0], output.stderr
    check_what_was_written(trace)


def test_memory_is_bounded_when_the_disk_is_slow(tmp_path):
    def peak(mebibytes):
        output = capture(tmp_path / "a.vkt", subject("stream", mebibytes, "slow"), gpu="mock")
        summary = info(tmp_path / "a.vkt")
        assert summary["complete"] and summary["file_size"] > mebibytes << 20
        return int(re.search(r"VmHWM:\s*(\d+)", output.stdout)[1]) >> 10

    assert peak(160) - peak(1) < 48
