"""Opening files in every way, bad ones too, and the habits of a desktop program."""

import contextlib
import random
import shutil
import sqlite3
import subprocess

import pytest

from harness import SOURCE_DIR, program, run, vktrail
from viewer import Viewer, x_server


def test_analyzes_a_trace_and_then_needs_only_its_database(display, gallery, tmp_path):
    trace = tmp_path / "très long name_1.vkt"
    shutil.copy(gallery.trace, trace)
    with Viewer(display, trace, HOME=tmp_path) as viewer:
        viewer.see("alias-read-undefined", pane="VktFindings")
    trace.unlink()

    with Viewer(display, trace.with_suffix(".db")) as viewer:
        viewer.see("alias-read-undefined", pane="VktFindings")
        viewer.press("alt+5")
        viewer.see("vkCmdCopyImageToBuffer", pane="VktCalls", selected=True)
        viewer.see("Arguments are in the trace, which was not found.*")
        viewer.press("alt+3")
        viewer.see("Contents come from a replay.*")


def test_keeps_another_database_of_the_same_name(display, gallery, sample, tmp_path):
    shutil.copy(gallery.trace, tmp_path / "a.vkt")
    shutil.copy(sample().database, tmp_path / "a.db")
    with Viewer(display, tmp_path / "a.vkt") as viewer:
        viewer.see("normals", pane="VktDetails")
    assert (tmp_path / "a.db").read_bytes() == sample().database.read_bytes()


def test_bad_files_get_a_message_and_leave_the_open_one(display, gallery, tmp_path):
    (tmp_path / "text.vkt").write_text("<b>not a trace")
    (tmp_path / "cut.db").write_bytes(gallery.database.read_bytes()[:20000])
    with sqlite3.connect(tmp_path / "foreign.db") as foreign:
        foreign.execute("CREATE TABLE other (x)")
    for name in ("missing.vkt", "cut.db", "foreign.db"):
        with Viewer(display, tmp_path / name) as viewer:
            viewer.see("Cannot open this file")
            viewer.see(f".*{name}.*")

    with Viewer(display, gallery.database) as viewer:
        viewer.see("normals", pane="VktDetails")
        viewer.press("ctrl+o")
        viewer.answer_dialog(tmp_path / "text.vkt")
        viewer.see(".*text.vkt.* not a .*trace.*")
        viewer.click("Back")
        viewer.see("normals", pane="VktDetails")
    assert not (tmp_path / "text.db").exists()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_survives_wild_values_in_a_database(display, gallery, tmp_path, seed):
    values = [None, -1, 0, 1, 33, 2**31, 2**32 - 1, 2**63 - 1, -2**63, 1e300, b"\xff\0",
              "W" * 10**5]
    choose = random.Random(seed).choice
    shutil.copy(gallery.database, tmp_path / "wild.db")
    with contextlib.closing(sqlite3.connect(tmp_path / "wild.db")) as db, db:
        for table in ("frames", "labels", "commands", "layouts", "allocations", "descriptions",
                      "resource_records", "resource_views", "binding_details", "finding_details",
                      "pattern_events"):
            columns = db.execute("SELECT name, pk FROM pragma_table_info(?)", [table]).fetchall()
            key = [name for name, is_key in columns if is_key][-1:] or ["rowid"]
            for column in (name for name, is_key in columns if not is_key):
                db.execute(f'UPDATE {table} SET "{column}" = ? WHERE {key[0]} % 5 = ?',
                           [choose(values), choose(range(5))])
    with Viewer(display, tmp_path / "wild.db") as viewer:
        viewer.see(type="VktTimeline")
        for keys in (["0"], ["alt+5", "n"], ["Return", "period"], ["alt+2"], ["n", "f"], ["alt+1"],
                     *[["Down", "Down", "Return", "bracketleft"]] * 4):
            viewer.press(*keys)
            viewer.locate(type="VktStage")
        viewer.press("alt+3")
        viewer.see(type="VktContentsPane")


def test_a_cut_trace_opens_with_a_warning(display, tmp_path):
    trace = tmp_path / "cut.vkt"
    run([program("hour_trace"), trace, "--frames", 3])
    trace.write_bytes(trace.read_bytes()[:-20])
    with Viewer(display, trace) as viewer:
        viewer.see("The trace is incomplete.*")
        viewer.see("target 0", pane="VktTimeline")


def test_an_analysis_shows_progress_and_can_be_cancelled(display, tmp_path):
    run([program("hour_trace"), tmp_path / "long.vkt", "--frames", 400000, "--resubmit"])
    with Viewer(display, tmp_path / "long.vkt") as viewer:
        viewer.see("Analyzing.*")
        viewer.see(type="GtkProgressBar")
        viewer.click("Cancel")
        viewer.see("Open a Vulkan trace")
    assert [path.name for path in tmp_path.iterdir()] == ["long.vkt"]


def test_opens_by_dialog_and_from_the_recent_files(display, gallery, sample):
    with Viewer(display) as viewer:
        viewer.click("Open…")
        viewer.answer_dialog(gallery.trace)
        viewer.see("gallery.vkt", pane="VktWindow")
        viewer.click("Open")
        viewer.answer_dialog(sample().database)
        viewer.see("plain.db", pane="VktWindow")
        viewer.click(name="Recent files", sensitive=True)
        viewer.click(".*/gallery.vkt", pane="GtkPopoverMenu")
        viewer.see("normals", pane="VktDetails")


def test_opens_what_is_dropped_on_it(display, gallery):
    with Viewer(display) as viewer:
        target = viewer.locate("Open a Vulkan trace").point()
        with subprocess.Popen([program("drag_source"), gallery.trace],
                              env=viewer.environment) as source:
            try:
                viewer.xdo("search", "--sync", "--onlyvisible", "--name", "drag source")
                viewer.wait(lambda: viewer.items(type="VktWindow", drop_target=True)
                            or viewer.xdo("mouseup", 1, "mousemove", 20, 50, "mousedown", 1)
                            or viewer.carry_to(target), "the drag to arrive")
                viewer.xdo("mouseup", 1)
                viewer.see("normals", pane="VktDetails")
            finally:
                source.terminate()


def test_remembers_the_dark_style(display, gallery, tmp_path):
    def lightness(viewer):
        return sum(viewer.screenshot().getpixel(viewer.locate(type="VktLegend").point(0.99, 0.9)))
    with Viewer(display, gallery.database, HOME=tmp_path) as viewer:
        viewer.wait(lambda: lightness(viewer) > 700, "the light style")
        viewer.click(name="Main menu")
        viewer.click("Dark")
        viewer.wait(lambda: 0 < lightness(viewer) < 150, "the dark style")
    with Viewer(display, gallery.database, HOME=tmp_path) as viewer:
        viewer.wait(lambda: 0 < lightness(viewer) < 150, "the dark style")


def test_keys_work_while_the_focus_is_in_the_header_bar(display, gallery):
    with Viewer(display, gallery.database) as viewer:
        viewer.click(name="Main menu")
        viewer.see("Dark")
        viewer.press("Escape")
        viewer.miss("Dark")
        viewer.press("alt+2")
        viewer.see(type="VktMemoryMap")


def test_lists_its_shortcuts_and_quits_by_key(display):
    with Viewer(display) as viewer:
        viewer.press("F1")
        viewer.see("Next finding or difference")
        viewer.focus_window("GtkWindow")
        viewer.press("Escape")
        viewer.miss(type="GtkWindow")
        viewer.focus_window("VktWindow")
        viewer.press("ctrl+q")
        assert viewer.process.wait(60) == 0


def test_every_control_without_words_has_an_accessible_name(display, gallery):
    kinds = {"GtkEntry", "GtkSearchEntry", "GtkDropDown", "GtkMenuButton", "GtkListView",
             "VktTimeline", "VktMemoryMap", "VktFrameStrip", "VktGrid", "VktImage", "VktLegend"}
    with Viewer(display, gallery.trace) as viewer:
        controls = []
        for key, page in (("alt+1", "VktTimeline"), ("alt+2", "VktMemoryMap"),
                          ("alt+3", "VktImage")):
            viewer.see(type="VktStage")
            viewer.press(key)
            viewer.see(type=page, focused=True)
            controls += [item for item in viewer.items() if item.type in kinds]
        assert {item.type for item in controls} == kinds
        assert [item for item in controls if not item.name] == []


def test_paints_at_twice_the_scale(gallery):
    with x_server(2560, 1440) as display, Viewer(display, gallery.database, GDK_SCALE=2) as viewer:
        x, y, _, height = viewer.locate("Shader read", pane="VktLegend").box
        swatch = (2 * (x - 10), 2 * y + height)
        viewer.see_color(swatch, (0x77, 0xAA, 0xDD))
        screen = viewer.screenshot()
        row = [screen.getpixel((swatch[0] + dx, swatch[1])) for dx in range(-16, 17)]
        assert row.count((0x77, 0xAA, 0xDD)) == 24  # a bitmap that was enlarged has soft edges


def test_paints_through_opengl_too(display, gallery):
    with Viewer(display, gallery.database, GSK_RENDERER=None, GDK_DISABLE="vulkan", GDK_DEBUG=None,
                GSK_DEBUG=None, LIBGL_ALWAYS_SOFTWARE=1) as viewer:
        x, y, _, height = viewer.locate("Shader read", pane="VktLegend").box
        viewer.see_color((x - 10, y + height // 2), (0x77, 0xAA, 0xDD))


def test_needs_a_display(gallery):
    assert "needs a display" in vktrail("view", gallery.trace, expect=2).stderr


def test_the_desktop_file_is_valid():
    result = run(["desktop-file-validate", SOURCE_DIR / "gui/data/dev.vktrail.Viewer.desktop"])
    assert result.stdout == ""


@pytest.mark.parametrize("side", ["baseline", "candidate"])
def test_a_comparison_names_the_bad_side(display, gallery, tmp_path, side):
    files = [tmp_path / "gone.vkt", gallery.database]
    with Viewer(display, *(files if side == "baseline" else reversed(files))) as viewer:
        viewer.see(".*gone.vkt: .*")
