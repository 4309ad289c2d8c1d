"""Frames that a program marks, by VK_EXT_frame_boundary or OpenXR's label: see offers.c."""

import sqlite3

import pytest
from harness import capture, load_image, replay, vktrail
from subjects import calls, info, subject


def frames_of(trace):
    summary = info(trace)
    return summary["frames_end_at"], summary["first_frame"], summary["last_frame"]


def reds(trace, folder, **options):
    replay(trace, "--verify", "--screenshots", "all", "--output", folder, **options)
    return {path.stem[len("frame-"):]: load_image(path)[0, 0, 0] for path in folder.glob("*.png")}


@pytest.mark.parametrize("ways", ["B", "L", "S", "Q", "BL", "BQ"])
def test_each_marked_frame_counts_once(ways, tmp_path):
    capture(tmp_path / "a.vkt", subject("marks", ways), gpu="swiftshader")
    summary = info(tmp_path / "a.vkt")
    assert (summary["frames_end_at"], summary["frames"], summary["losses"]) == ("boundary", 4, [])
    assert not summary["frames_are_submits"] and summary["format_version"] == 1


def test_presents_alone_count_where_there_are_any(tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, subject("marks", "BLP"), "--checksums", "--frames", "2-3", display=True)
    assert frames_of(trace) == ("present", 2, 3)
    assert reds(trace, tmp_path / "shots") == {"2": 20, "3": 30}


def test_every_command_agrees_on_the_frames(tmp_path):
    trace, trimmed = tmp_path / "a.vkt", tmp_path / "b.vkt"
    # The validation layer is below, and objects to the structs of an extension that is not enabled.
    output = capture(trace, subject("marks", "B"), "--checksums", validation="current")
    assert not output.validation_errors
    assert "FRAME_BOUNDARY" not in str(calls(trace, "vkCreateDevice")).upper()
    assert [call["frame"] for call in calls(trace, "vkQueueSubmit")] == sorted([1, 2, 3, 4] * 3)
    assert replay(trace, "--verify", "--json", gpu="swiftshader").json["frames"] == 4

    vktrail("trim", trace, "--frames", "3-4", "-o", trimmed)
    assert frames_of(trimmed) == ("boundary", 3, 4) and info(trimmed)["format_version"] == 2
    assert info(trimmed)["hidden"] == info(trace)["hidden"]
    assert reds(trimmed, tmp_path / "shots") == {"3": 30, "3-2": 200, "4": 40, "4-2": 200}
    vktrail("analyze", trimmed, "-o", tmp_path / "b.db", "--fail-on", "error")
    database = sqlite3.connect(tmp_path / "b.db")
    assert database.execute("SELECT frame, submits FROM frames WHERE complete").fetchall() == [
        (3, 3), (4, 3)]
    vktrail("diff", "--pixels", trace, trace)


def test_a_labelled_frame_shows_the_image_written_last(tmp_path):
    capture(tmp_path / "a.vkt", subject("marks", "L"), "--checksums", "--last", "2")
    assert reds(tmp_path / "a.vkt", tmp_path / "shots") == {"3": 30, "4": 40}


def test_recording_stops_after_the_last_frame(tmp_path):
    capture(tmp_path / "a.vkt", subject("marks", "B"), env={"VKTRAIL_LAST_FRAME": 2})
    assert frames_of(tmp_path / "a.vkt") == ("boundary", 1, 2)
