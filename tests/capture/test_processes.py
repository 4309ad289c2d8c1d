"""The launcher, and which file each process of a run writes."""

import re
import shlex
import subprocess

import pytest
from harness import VKTRAIL, capture, replay, run, start, stop, vktrail
from subjects import INSTALLED, calls, files_in, info, messages, names_in, subject


def pids(output):
    return re.findall(r"^pid (\d+)$", output.stdout, re.MULTILINE)


def once(name):
    return shlex.join(map(str, subject("once", name)))


def with_launcher(trace, command):
    return capture(trace, command)


def with_the_variable(trace, command):
    return run(command, env={**INSTALLED, "VKTRAIL_CAPTURE": trace})


both_ways = pytest.mark.parametrize("captured", [with_launcher, with_the_variable])


def test_the_launcher_passes_on_status_and_output(tmp_path):
    output = vktrail("capture", "--", *subject("once", "a", 42), cwd=tmp_path, expect=42)
    assert re.fullmatch(r"pid \d+\nresult a \w+\n", output.stdout)
    assert files_in(tmp_path) == {"subject.vkt"}
    assert info(tmp_path / "subject.vkt")["arguments"] == ["once", "a", "42"]


def test_an_old_trace_stays_until_there_is_a_new_one(tmp_path):
    trace = tmp_path / "a.vkt"
    trace.write_text("old")
    assert "cannot run" in capture(trace, ["/absent"], expect=127).stderr
    assert "cannot run" in capture(trace, [__file__], expect=126).stderr
    assert "would replace the input" in capture(trace, [trace], expect=2).stderr
    assert "no Vulkan device" in capture(trace, ["false"], expect=1).stderr
    capture(trace, ["true"], "--frames", "9-3", expect=2)
    assert trace.read_text() == "old"


@both_ways
def test_a_second_run_replaces_the_trace(captured, tmp_path):
    trace = tmp_path / "spaced é.vkt"
    captured(trace, subject("once", "first"))
    captured(trace, subject("once", "second"))
    assert files_in(tmp_path) == {trace.name}
    assert "second" in names_in(trace)


@both_ways
def test_each_process_of_a_script_has_its_own_file(captured, tmp_path):
    script = f"{once('one')}; cd /; {once('many')} & {once('many')} & {once('many')}; wait"
    output = captured(tmp_path / "a.vkt", ["sh", "-c", script])
    others = [f"a.{pid}.vkt" for pid in pids(output)[1:]]
    assert len(others) == 3 and files_in(tmp_path) == {"a.vkt", *others}
    assert "one" in names_in(tmp_path / "a.vkt")
    for name in others:
        assert info(tmp_path / name)["complete"] and "many" in names_in(tmp_path / name)


def test_a_process_without_a_device_does_not_take_the_file(tmp_path):
    script = f"VK_ICD_FILENAMES=/absent VK_DRIVER_FILES=/absent {once('none')}; {once('real')}"
    capture(tmp_path / "a.vkt", ["sh", "-c", script])
    assert files_in(tmp_path) == {"a.vkt"} and "real" in names_in(tmp_path / "a.vkt")


@both_ways
def test_no_capture_overwrites_one_that_is_running(captured, tmp_path):
    trace = tmp_path / "a.vkt"
    first = start([VKTRAIL, "capture", "-o", trace, "--", *subject("frames")],
                  stdin=subprocess.PIPE, display=True)
    try:
        print(2, file=first.stdin, flush=True)
        first.stdout.readline()
        second = captured(trace, subject("once", "second"))
        first.communicate("5\n", timeout=120)
    finally:
        stop(first)
    assert info(trace)["frames"] == 5 and info(trace)["complete"]
    assert "second" in names_in(tmp_path / f"a.{pids(second)[0]}.vkt")


def test_forked_children_leave_the_parents_trace_alone(tmp_path):
    # With the threads of Mesa 25's shader cache, a forked child crashes at exit, also uncaptured.
    output = capture(tmp_path / "a.vkt", subject("forks"), "--checksums",
                     env={"VKTRAIL_DIRTY_PAGES": "on", "MESA_SHADER_CACHE_DISABLE": "true"})
    fresh, inheriting = (tmp_path / f"a.{pid}.vkt" for pid in pids(output))
    assert files_in(tmp_path) == {"a.vkt", fresh.name, inheriting.name}
    assert {"before", "after"} <= names_in(tmp_path / "a.vkt") - names_in(fresh)
    assert "child" in names_in(fresh) - names_in(tmp_path / "a.vkt")
    assert [call["name"] for call in calls(inheriting) if "Properties" not in call["name"]] == [
        "vkCreateInstance", "vkEnumeratePhysicalDevices", "vkCreateDevice", "vkDeviceWaitIdle",
        "vkDestroyDevice"]
    for trace in (tmp_path / "a.vkt", fresh, inheriting):
        assert info(trace)["complete"]
        replay(trace, *["--verify"] * (trace != inheriting))


@both_ways
def test_exec_keeps_both_traces(captured, tmp_path):
    output = captured(tmp_path / "a.vkt", subject("execs"))
    assert "before" in names_in(tmp_path / "a.vkt")
    assert "after" in names_in(tmp_path / f"a.{pids(output)[0]}.vkt")


def test_calls_from_exit_handlers_are_recorded(tmp_path):
    capture(tmp_path / "a.vkt", subject("tears-down-at-exit"))
    assert info(tmp_path / "a.vkt")["complete"]
    assert calls(tmp_path / "a.vkt")[-1]["name"] == "vkDestroyInstance"


@both_ways
def test_leaving_without_exit_handlers_loses_nothing(captured, tmp_path):
    captured(tmp_path / "a.vkt", subject("leaves-abruptly"))
    assert calls(tmp_path / "a.vkt")[-1]["name"] == "vkFreeMemory"


def test_a_program_that_is_not_captured_is_left_alone(tmp_path):
    plain = run(subject("offers"), gpu="mock").stdout
    for variables in ({}, {"VKTRAIL_CAPTURE": ""}, {"VKTRAIL_CAPTURE": "a", "VKTRAIL_DISABLE": 1}):
        output = run(subject("offers"), gpu="mock", env={**INSTALLED, **variables}, cwd=tmp_path)
        assert output.stdout == plain and not messages(output)
    assert not files_in(tmp_path)


def test_a_mistyped_setting_is_named(tmp_path):
    output = capture(tmp_path / "a.vkt", subject("once", "a"), env={"VKTRAIL_DIRTY_PAGES": "of"})
    assert messages(output) == ["vktrail: VKTRAIL_DIRTY_PAGES=of is ignored: it takes on or off"]
