"""Trimming real programs: the same pixels and history, and how the command behaves."""

import contextlib
import random
import sqlite3

import pytest
from harness import assert_same_image, captured, real_programs, replay, vktrail

HISTORY = """SELECT frame, call, queue_family, image_id, image_name, aspect, mip, layer, old_layout,
    new_layout, cause FROM layout_history WHERE frame BETWEEN ? AND ? ORDER BY seq, aspect, mip,
    layer"""
PROBLEMS = "SELECT DISTINCT kind, object_id FROM findings WHERE severity != 'note'"


def trim(trace, first, last, output, **options):
    vktrail("trim", trace, "--frames", f"{first}-{last}", "-o", output, **options)
    return output


def query(trace, folder, sql, *parameters):
    database = folder / f"{trace.stem}.db"
    if not database.exists():
        vktrail("analyze", trace, "-o", database, gpu="none")
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql, parameters).fetchall()


def seeded_range(name, pictures):
    """A few frames that end at one whose picture the capture kept."""
    choice = random.Random(name)
    last = choice.choice([frame for frame in pictures if frame > 2])
    return max(2, last - choice.randint(1, 4)), last


def assert_same_pictures(trace, pictures, first, last, folder, **options):
    output = replay(trace, "--screenshots", "all", "--output", folder, **options)
    assert {path.name for path in folder.iterdir()} == {
        f"frame-{frame}.png" for frame in range(first, last + 1)}
    for frame in set(pictures) & set(range(first, last + 1)):
        assert_same_image(pictures[frame], folder / f"frame-{frame}.png")
    return output


@pytest.mark.parametrize("name", real_programs("sample", "vkcube", "gears", "zink", "supertuxkart"))
def test_a_range_has_the_pixels_and_history_of_the_full_trace(name, tmp_path):
    full = captured(name)
    first, last = seeded_range(name, full.frames)
    trimmed = trim(full.trace, first, last, tmp_path / "trimmed.vkt")
    assert vktrail("info", trimmed, "--json").json["frames"] == last - first + 1

    errors = assert_same_pictures(trimmed, full.frames, first, last, tmp_path / "lavapipe",
                                  validation="debian").validation_errors
    if errors:
        assert errors <= replay(full.trace, validation="debian").validation_errors
    gpu = random.Random(name).choice(["fake-nvidia", "fake-tiler"])
    assert_same_pictures(trimmed, full.frames, first, last, tmp_path / gpu, gpu=gpu)

    history = query(full.trace, tmp_path, HISTORY, first, last)
    assert history and query(trimmed, tmp_path, HISTORY, 0, last + 1) == history
    assert set(query(trimmed, tmp_path, PROBLEMS)) <= set(query(full.trace, tmp_path, PROBLEMS))

    again = trim(trimmed, last, last, tmp_path / "again.vkt", gpu=gpu)
    assert_same_pictures(again, full.frames, last, last, tmp_path / "again")


def test_a_program_that_never_presents(tmp_path):
    full = captured("ffmpeg").trace
    frames = vktrail("info", full, "--json").json["frames"]
    trimmed = trim(full, frames // 2, frames // 2 + 8, tmp_path / "trimmed.vkt")
    assert replay(trimmed, "--verify", "--json").json["checksums"] > 0


def test_frames_keep_their_calls(tmp_path):
    full = captured("vkcube").trace
    trimmed = trim(full, 7, 9, tmp_path / "trimmed.vkt")
    expected = vktrail("dump", full, "--frames", "7-9").stdout
    assert expected and vktrail("dump", trimmed, "--frames", "7-9").stdout == expected


def test_a_trimmed_trace_moves_to_another_driver(tmp_path):
    full = captured("vkcube").trace
    trimmed = trim(full, 5, 5, tmp_path / "trimmed.vkt")
    for trace in full, trimmed:
        replay(trace, "--screenshots", "5", "--output", tmp_path / trace.stem, gpu="swiftshader")
    assert_same_image(tmp_path / full.stem / "frame-5.png", tmp_path / "trimmed/frame-5.png")


def test_each_loop_starts_from_the_same_state(tmp_path):
    trimmed = trim(captured("sample").trace, 4, 6, tmp_path / "trimmed.vkt")
    once = replay(trimmed, "--verify", "--json").json
    looped = replay(trimmed, "--verify", "--json", "--loop", "3").json
    assert (once["frames"], looped["frames"]) == (3, 9)
    assert looped["checksums"] == 3 * once["checksums"] > 0


def test_two_ranges_of_one_program_do_not_differ(tmp_path):
    full = captured("sample").trace
    vktrail("diff", trim(full, 3, 7, tmp_path / "a.vkt"), trim(full, 6, 11, tmp_path / "b.vkt"))


def test_the_output_is_the_same_each_time(tmp_path):
    full = captured("sample").trace
    dumps = [vktrail("dump", "--notes", trim(full, 3, 4, tmp_path / name)).stdout for name in "ab"]
    assert "vktImageContents" in dumps[0] and dumps[0] == dumps[1]


@pytest.mark.parametrize("flags, message", [
    (["--frames", "15-21"], "the trace has 20 frames"),
    (["--frames", "0-3"], "the trace has 20 frames"),
    (["--frames", "5-3"], "backwards"),
    (["--frames", "1,5"], "one range"),
    (["--frames", "soon"], "not a list of frames"),
    ([], "--frames"),
])
def test_a_bad_range_is_refused(flags, message, tmp_path):
    result = vktrail("trim", captured("vkcube").trace, *flags, "-o", tmp_path / "out.vkt", expect=2)
    assert message in result.stderr and not list(tmp_path.iterdir())


def test_the_input_is_never_changed(tmp_path):
    original = captured("vkcube").trace.read_bytes()
    trace, link = tmp_path / "full.vkt", tmp_path / "link.vkt"
    trace.write_bytes(original)
    link.symlink_to(trace)
    for output in trace, link:
        assert "would replace the input" in vktrail("trim", trace, "--frames", "2", "-o", output,
                                                    expect=2).stderr
    trim(trace, 2, 3, tmp_path / "out.vkt")
    assert trace.read_bytes() == original


def test_a_failure_leaves_the_old_output(tmp_path):
    output = tmp_path / "out.vkt"
    output.write_text("old")
    trim(captured("sample").trace, 3, 4, output, gpu="none", expect=3)
    assert list(tmp_path.iterdir()) == [output] and output.read_text() == "old"


def test_the_first_frames_need_no_device(tmp_path):
    full = captured("vkcube")
    trimmed = trim(full.trace, 1, 2, tmp_path / "trimmed.vkt", gpu="none")
    assert_same_pictures(trimmed, full.frames, 1, 2, tmp_path / "pictures")
