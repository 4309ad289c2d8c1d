"""What the layer says of itself and of what it hides: see offers.c."""

import signal

import pytest
from harness import capture, run, vktrail
from subjects import INSTALLED, info, subject

HIDDEN = "VK_KHR_video_queue"


def reports(output):
    return [line for line in output.stderr.splitlines() if "were hidden" in line]


@pytest.mark.parametrize("validation", [None, "current"])
def test_the_layer_is_the_first_tool(validation, tmp_path):
    output = capture(tmp_path / "a.vkt", subject("tools"), validation=validation)
    own, *below = output.stdout.splitlines()
    assert own == "vktrail:VK_LAYER_VKTRAIL_capture" and len(below) == bool(validation)


def test_info_lists_all_that_the_program_was_not_shown(tmp_path):
    def extensions(output):
        return {word for word in output.stdout.split() if word.startswith("VK_")}

    trace = tmp_path / "a.vkt"
    output = capture(trace, subject("offers"), gpu="mock")
    missing = extensions(run(subject("offers"), gpu="mock")) - extensions(output)
    reasons = {item["name"]: item["reason"] for item in info(trace)["hidden"]}
    assert HIDDEN in missing and missing <= reasons.keys() and "Video" in reasons[HIDDEN]
    assert not reasons.keys() & extensions(output) and not reports(output)
    text = vktrail("info", trace).stdout
    assert all(name in text and reason in text for name, reason in reasons.items())


def test_a_hidden_extension_is_refused_by_name(tmp_path):
    [report] = reports(capture(tmp_path / "a.vkt", subject("wants", "extension"), gpu="mock"))
    assert f"asked for the hidden extension {HIDDEN} (Video" in report and "turn off" in report
    assert HIDDEN in str(info(tmp_path / "a.vkt")["hidden"])


@pytest.mark.vulkan14
def test_a_device_that_fails_is_reported_once(tmp_path):
    [report] = reports(capture(tmp_path / "a.vkt", subject("wants", "features"), gpu="lavapipe26"))
    assert "could not create its device: VK_ERROR_FEATURE_NOT_PRESENT" in report


@pytest.mark.parametrize("words, status, count", [
    (["0"], 0, 0), (["3"], 3, 1), (["abort"], 128 + signal.SIGABRT, 1), (["0", "DXVK"], 0, 1)])
def test_giving_up_on_the_list_is_reported_and_a_probe_is_not(words, status, count, tmp_path):
    output = capture(tmp_path / "a.vkt", subject("wants", *words), gpu="mock", expect=status)
    assert [HIDDEN in report for report in reports(output)] == [True] * count


def test_it_is_reported_without_the_launcher(tmp_path):
    env = {**INSTALLED, "VKTRAIL_CAPTURE": tmp_path / "a.vkt"}
    [report] = reports(run(subject("wants", "3"), gpu="mock", env=env, expect=3))
    assert "exited with status 3" in report
