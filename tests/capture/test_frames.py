"""Keeping only some frames of a live program: --frames, --last, marks and the hotkey."""

import contextlib
import os
import signal
import subprocess

import pytest
from harness import (VKTRAIL, capture, load_image, replay, run, start, stop, unshare, vktrail,
                     wait_until)
from subjects import files_in, info, subject


class Game:
    """A captured program that presents as many frames as it is told to."""

    def __init__(self, process):
        self.process, self.pid, self.log = process, None, None

    def play_to(self, frame):
        print(frame, file=self.process.stdin, flush=True)
        self.pid = int(self.process.stdout.readline().split()[1])


@contextlib.contextmanager
def game(trace, *flags, expect=0):
    process = start([VKTRAIL, "capture", "-o", trace, *flags, "--", *subject("frames")],
                    stdin=subprocess.PIPE, display=True)
    played = Game(process)
    try:
        yield played
        played.log = process.communicate(timeout=300)[1]
        assert process.returncode == expect, played.log
    finally:
        if process.returncode is None:
            stop(process)


def frames_of(trace):
    summary = info(trace)
    return summary["first_frame"], summary["last_frame"]


@pytest.mark.parametrize("flags, kept", [
    (["--frames", "3-5"], (3, 5)), (["--frames", "7-100"], (7, 9)),
    (["--frames", "8-last"], (8, 9)), (["--last", "4"], (6, 9)), (["--last", "100"], (1, 9))])
def test_only_the_frames_asked_for_are_kept(flags, kept, tmp_path):
    trace = tmp_path / "a.vkt"
    with game(trace, "--checksums", *flags) as played:
        played.play_to(9)
    assert files_in(tmp_path) == {"a.vkt"} and frames_of(trace) == kept
    replay(trace, "--verify", "--screenshots", kept[0], "--output", tmp_path)
    assert load_image(tmp_path / f"frame-{kept[0]}.png")[0, 0, 0] == round(kept[0] / 32 * 255)


def test_frames_of_a_program_that_never_presents_are_its_submits(tmp_path):
    capture(tmp_path / "a.vkt", subject("stream", 5), "--frames", "2-3")
    assert frames_of(tmp_path / "a.vkt") == (2, 3)


def test_the_full_trace_is_kept_where_trimming_fails(tmp_path):
    with game(tmp_path / "a.vkt", "--frames", "20-30") as played:
        played.play_to(4)
    assert "keeping the full trace" in played.log
    assert files_in(tmp_path) == {"a.vkt"} and frames_of(tmp_path / "a.vkt") == (1, 4)


def test_each_mark_keeps_the_frames_before_it(tmp_path):
    trace = tmp_path / "a.vkt"
    with game(trace, "--last", "3") as played:
        for frame in (5, 11):
            played.play_to(frame)
            vktrail("mark", trace)
        played.play_to(14)
    assert files_in(tmp_path) == {"a.vkt", "a.mark2.vkt"}
    assert frames_of(trace) == (3, 5) and frames_of(tmp_path / "a.mark2.vkt") == (9, 11)
    assert "no program is being captured" in vktrail("mark", trace, expect=2).stderr


def test_a_mark_outlives_a_program_that_hangs_and_is_killed(tmp_path):
    trace = tmp_path / "a.vkt"
    with game(trace, "--last", "2", expect=128 + signal.SIGKILL) as played:
        played.play_to(6)
        vktrail("mark", trace)
        os.kill(played.pid, signal.SIGKILL)
    assert "frame 6 is marked" in played.log
    assert files_in(tmp_path) == {"a.vkt"} and frames_of(trace) == (5, 6)


def test_mark_finds_the_only_capture(tmp_path):
    """In a pid namespace, so that it cannot see the captures of other tests."""
    script = """
        "$0" mark; mkfifo in out
        "$0" capture -o a.vkt -- "$@" < in > out &
        exec 3> in 4< out
        echo 4 >&3; read line <&4; "$0" mark; echo 6 >&3; exec 3>&-; wait"""
    output = run([*unshare("--pid", "--fork", "--mount-proc"), "sh", "-c", script, VKTRAIL,
                  *subject("frames")], cwd=tmp_path, display=True)
    assert "no capture is running" in output.stderr and "frame 4 is marked" in output.stderr
    assert frames_of(tmp_path / "a.vkt") == (1, 6)


@pytest.mark.parametrize("flags, key", [([], "F12"), (["--hotkey", "Pause"], "Pause")])
def test_the_hotkey_marks(flags, key, tmp_path):
    trace = tmp_path / "a.vkt"
    with game(trace, "--last", "2", *flags) as played:
        played.play_to(2)
        run(["xdotool", "key", "F3"], display=True)
        played.play_to(7)
        run(["xdotool", "key", key], display=True)
        wait_until((tmp_path / "a.vkt.mark").exists)
        played.play_to(10)
    assert files_in(tmp_path) == {"a.vkt"} and frames_of(trace) == (6, 7)
