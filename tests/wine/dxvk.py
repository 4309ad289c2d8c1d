"""A Direct3D 11 game on DXVK. `./run test --wine` runs this in a root that has Wine."""

import contextlib
import re
import sqlite3
from types import SimpleNamespace

import pytest

from harness import BUILD_DIR, assert_same_image, capture, load_image, replay, run, vktrail
from harness.wine import game_command, game_options

FRAMES = 12
GPU = "lavapipe26"


def device_report(output):
    """What DXVK logs of its instance's extensions, and its device's extensions and features."""
    lines = re.findall(r"^info:  (.*?)\s*$", output.stderr, re.MULTILINE)
    instance = lines.index("Enabled instance extensions:")
    device = lines.index("Enabled device extensions:")
    extensions = [line for line in lines[instance:device] if line.startswith("  VK_")]
    return extensions + lines[device:lines.index("Queue families:")]


def analyzed(trace):
    vktrail("analyze", trace, "--fail-on", "error", gpu="none")
    return contextlib.closing(sqlite3.connect(trace.with_suffix(".db")))


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dxvk")
    command = game_command("--frames", FRAMES)
    return SimpleNamespace(
        folder=folder, trace=folder / "game.vkt", alone=run(command, **game_options()),
        captured=capture(folder / "game.vkt", command, "--checksums", witness=folder / "seen",
                         **game_options()))


def test_dxvk_enables_the_same_extensions_and_features(game):
    report = device_report(game.alone)
    assert "  VK_KHR_maintenance5" in report and len(report) > 100
    assert device_report(game.captured) == report


def test_the_game_reads_back_the_same(game):
    assert game.captured.results == game.alone.results != []


def test_the_trace_is_whole(game):
    info = vktrail("info", game.trace, "--json").json
    assert info["complete"] and info["frames"] == FRAMES


def test_replay_is_verified_and_shows_what_was_presented(game, tmp_path):
    report = replay(game.trace, "--verify", "--json", "--screenshots", "all", "--output", tmp_path,
                    gpu=GPU).json
    assert report["checksums"]
    presented = sorted(game.folder.glob("seen/frame-*.ppm"))
    assert len({load_image(picture).tobytes() for picture in presented}) == FRAMES
    for picture in presented:
        assert_same_image(picture, tmp_path / f"{picture.stem}.png")


def test_analysis_finds_no_fault(game):
    with analyzed(game.trace) as db:
        assert not db.execute("SELECT message FROM findings WHERE severity != 'note'").fetchall()
        assert db.execute("SELECT count(*) FROM layout_history").fetchone()[0] > FRAMES


def test_markers_name_the_resources_of_a_larger_town(tmp_path):
    trace = tmp_path / "named.vkt"
    capture(trace, game_command("--frames", 3, "--scale", 2, "--stream", 4, "--markers"),
            **game_options(DXVK_DEBUG="markers"))
    with analyzed(trace) as db:
        names = [name or "" for name, in db.execute("SELECT name FROM resources")]
    assert sum("facade" in name for name in names) == 2 * 6 + 3 * 4
    assert any("shadow map" in name for name in names)
    assert "tone mapping" in vktrail("dump", trace).stdout


def frames_in(folder):
    """Those of game.vkt, and those of the other traces."""
    frames = {path.name: vktrail("info", path, "--json").json["frames"]
              for path in folder.glob("*.vkt")}
    return frames.pop("game.vkt"), sorted(frames.values())


def test_the_game_has_the_name_and_the_next_run_replaces_it(tmp_path):
    """Wine's processes are not the children of those that start them."""
    windows_path = "Z:" + str(game_command()[1]).replace("/", "\\")
    script = tmp_path / "probe-game-helper.bat"
    script.write_text("".join(f"{windows_path} --frames {frames}\r\n" for frames in (1, 4, 2)))
    options = game_options(VKTRAIL_CAPTURE=tmp_path / "game.vkt", XDG_DATA_DIRS=BUILD_DIR / "share")
    run(["wine", "cmd", "/c", script.name], cwd=tmp_path, **options)
    assert frames_in(tmp_path) == (4, [1, 2])
    run(game_command("--frames", 3), **options)
    assert frames_in(tmp_path) == (3, [1, 2])


def test_the_launcher_waits_for_a_game_that_is_started_in_the_background(tmp_path):
    wine, *game = game_command("--frames", 3)
    output = capture(tmp_path / "game.vkt", [wine, "start", "/unix", *game], **game_options())
    assert "game.vkt: frames 1-3" in output.stderr and "incomplete" not in output.stderr
