"""The pixels that the viewer shows, against the values that gallery.c wrote."""

import pytest

from harness import load_image, wait_until
from viewer import Viewer


@pytest.fixture
def viewer(display, gallery):
    with Viewer(display, gallery.trace, gpu="lavapipe") as running:
        running.see("normals", pane="VktDetails")
        yield running


def show(viewer, name):
    viewer.select(name)
    viewer.press("alt+3")
    viewer.see(f"{name}.* · after call .*", pane="VktContentsPane")


def expect(viewer, color, texel):
    __tracebackhide__ = True
    middle = viewer.locate(type="VktImage").point()
    viewer.hover(middle)
    viewer.see(rf"\d+, \d+{texel}", pane="VktContentsPane")
    viewer.see_color((middle[0] - 60, middle[1] - 60), color)


def test_faces_mips_channels_and_saving(viewer, tmp_path):
    show(viewer, "sky")
    expect(viewer, (0, 0, 255), "  R 0  G 0  B 1  A 1")
    viewer.click_at((viewer.locate("-Y", pane="VktGrid").point()[0],
                     viewer.locate("mip 1", pane="VktGrid").point()[1]))
    viewer.see("sky, mip 1, face -Y · 8×8 · .*", pane="VktContentsPane")
    expect(viewer, (153, 102, 255), "  R 0.6  G 0.4  B 1  A 1")
    viewer.click("B", pane="VktContentsPane")
    expect(viewer, (153, 102, 0), "  R 0.6  G 0.4  B 1  A 1")

    viewer.click_at(viewer.locate(type="VktImage").point())
    viewer.press("1", "plus")
    viewer.see("200%", pane="VktImage")
    viewer.press("ctrl+s")
    viewer.answer_dialog(tmp_path / "saved.png")
    wait_until((tmp_path / "saved.png").exists)
    saved = load_image(tmp_path / "saved.png")
    assert saved.shape[:2] == (8, 8) and list(saved[0, 0, :3]) == [153, 102, 0]


def test_floats_in_the_middle_of_a_command_buffer(viewer, gallery):
    show(viewer, "hdr")
    expect(viewer, (0, 0, 255), "  R 0  G 0  B 1  A 1")
    first_clear = [call for call in gallery.calls("vkCmdClearColorImage") if call["frame"] == 1][-2]
    viewer.go_to_call(first_clear["call"])
    expect(viewer, (255, 255, 0), "  R 10  G 2  B 0  A 1")
    viewer.click("Auto")
    expect(viewer, (255, 51, 0), "  R 10  G 2  B 0  A 1")


def test_depth_stencil_slices_samples_and_blocks(viewer):
    show(viewer, "shadow")
    viewer.hover(viewer.locate(type="VktImage").point())
    viewer.see(r"\d+, \d+  D 0.25", pane="VktContentsPane")
    viewer.click("stencil", pane="VktGrid")
    viewer.hover(viewer.locate(type="VktImage").point())
    viewer.see(r"\d+, \d+  S 7", pane="VktContentsPane")

    show(viewer, "volume")
    viewer.click_at(viewer.locate(name="Slice", type="GtkSpinButton").point(0.15))
    viewer.press("Up", "Up")
    viewer.hover(viewer.locate(type="VktImage").point())
    viewer.see("0, 0  R 30", pane="VktContentsPane")

    show(viewer, "samples")
    viewer.see("all", pane="VktContentsPane")
    expect(viewer, (0, 255, 0), ", sample 0  R 0  G 1  B 0  A 1")
    show(viewer, "bricks")
    expect(viewer, (255, 0, 0), "  R 1  G 0  B 0(  A 1)?")

    viewer.select("staging")
    viewer.see("Select an image to see its contents.")


def test_says_why_there_is_no_picture_without_a_driver(display, gallery):
    with Viewer(display, gallery.trace) as viewer:
        viewer.click("Contents", pane="VktStage")
        viewer.see(".*(driver|device).*", pane="VktContentsPane")
        viewer.press("alt+1")
        viewer.see("geometry", pane="VktTimeline")
