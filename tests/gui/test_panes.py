"""What each pane shows of gallery.c and of the sample, with no driver present."""

import pytest

from viewer import Viewer

# The legend's colours.
SHADER_READ, GENERAL = (0x77, 0xAA, 0xDD), (0xFF, 0xAA, 0xBB)
COPY_SOURCE = (0xBB, 0xCC, 0x33)


@pytest.fixture
def viewer(display, gallery):
    with Viewer(display, gallery.trace) as running:
        running.see("normals", pane="VktDetails")
        yield running


def test_opens_at_the_worst_finding_and_links_to_its_cause(viewer, gallery):
    read = gallery.calls("vkCmdCopyImageToBuffer")[0]["call"]
    write = max(call["call"] for call in gallery.calls("vkCmdClearColorImage")
                if call["call"] < read)
    viewer.see_cursor(frame=4, call=read)
    viewer.see("gallery · .* · 6 frames · .* calls", pane="VktWindow")
    viewer.see("overwritten by an alias", pane="VktDetails")

    viewer.select("sky")
    viewer.click("alias-read-undefined", pane="VktFindings")
    viewer.see("normals", pane="VktDetails")
    viewer.click(f"Caused by call {write}", pane="VktDetails")
    viewer.see_cursor(frame=4, call=write)
    viewer.see("vkCmdClearColorImage", pane="VktCalls", selected=True)
    viewer.see(r".*image \d+ “occlusion”\nimageLayout VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL.*",
               pane="VktCalls")
    viewer.press("alt+Left")
    viewer.see_cursor(frame=4, call=read)


def test_filters_findings(viewer):
    viewer.see("3 times from frame 4", pane="VktFindings")
    viewer.click(r"\d+ errors?", pane="VktWorkspace")
    viewer.miss("alias-read-undefined", pane="VktFindings")
    viewer.click(r"\d+ errors?", pane="VktWorkspace")
    viewer.see("alias-read-undefined", pane="VktFindings")

    viewer.choose("Kind of finding", "alias-stale-layout")
    viewer.miss("alias-read-undefined", pane="VktFindings")
    viewer.see("alias-stale-layout", pane="VktFindings")

    viewer.click("Selected resource")
    viewer.select("sky")
    viewer.see("No finding passes these filters")


def test_searches_sorts_and_describes_resources(viewer):
    viewer.see("2 errors", pane="VktResources")
    viewer.choose("Type of resource", "Buffers")
    viewer.choose("Sort order", "By size")
    viewer.wait(lambda: viewer.texts("VktResources")[1:4] == ["result", "Buffer", "1.0 KiB"],
                "the largest buffer first")
    viewer.miss("sky", pane="VktResources")
    viewer.choose("Type of resource", "All")

    viewer.press("ctrl+f")
    viewer.enter("bc1")
    viewer.see("bricks", pane="VktDetails")
    viewer.miss("sky", pane="VktTimeline")
    viewer.select("sky")
    for fact in ("16×16 · R8G8B8A8_UNORM · .*", "2D, 3 mips, 6 layers", "CUBE_COMPATIBLE",
                 "TRANSFER_SRC, TRANSFER_DST, SAMPLED", "sky view, 2D_ARRAY, R8G8B8A8_UNORM",
                 r"Memory \d+"):
        viewer.see(fact, pane="VktDetails")


def test_names_stay_text(viewer):
    viewer.select("&amp", "<b>&amp;_%s\ufffd</b>")
    lane = viewer.locate("<b>&amp;_%s\ufffd</b>", pane="VktTimeline")
    viewer.hover(lane.point())
    viewer.see("<b>&amp;_%s\ufffd</b>\nLayout: TRANSFER_DST\nContents: .*",
               pane="GtkTooltipWindow")


def test_grid_names_cube_faces_and_follows_the_cursor(viewer):
    viewer.select("sky")
    faces = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"]
    viewer.wait(lambda: viewer.texts("VktGrid")[3:9] == faces, "the faces")

    def cell(mip, face):
        return (viewer.locate(face, pane="VktGrid").point()[0],
                viewer.locate(f"mip {mip}", pane="VktGrid").point()[1] - 7)
    viewer.see_color(cell(1, "-Y"), GENERAL)
    viewer.see_color(cell(1, "-X"), SHADER_READ)
    viewer.see_color(cell(2, "-Y"), SHADER_READ)

    viewer.click_at(cell(1, "-Y"))
    viewer.see("mip 1, face -Y", pane="VktDetails")
    viewer.see("GENERAL", pane="VktDetails")
    viewer.see("face -Y", pane="VktTimeline")
    viewer.press("comma", "comma")
    viewer.see("SHADER_READ_ONLY", pane="VktDetails")
    viewer.press("Right", "Down")
    viewer.see(r"mip 2, face \+Z", pane="VktDetails")


def test_lanes_expand_by_pointer_and_by_keys(viewer):
    viewer.select("shadow")
    name = viewer.locate("shadow", pane="VktTimeline")
    viewer.click_at((name.box[0] - 11, name.point()[1]))
    viewer.see("stencil", pane="VktTimeline")
    viewer.press("Down", "Down")
    viewer.see("stencil", pane="VktDetails")
    viewer.press("Up", "Up", "Return")
    viewer.miss("stencil", pane="VktTimeline")


def test_timeline_shows_layouts_labels_and_causes(viewer, gallery):
    for label in ("Frame 4", "geometry", "ambient", "lighting"):
        viewer.see(label, pane="VktTimeline")
    lane = viewer.locate("normals", pane="VktTimeline").point()[1]
    point = (viewer.locate("ambient", pane="VktTimeline").point()[0], lane - 6)
    viewer.see_color(point, COPY_SOURCE)

    first_read = gallery.calls("vkCmdCopyImageToBuffer")[0]["call"]
    barrier = [call["call"] for call in gallery.calls("vkCmdPipelineBarrier")
               if call["args"]["imageMemoryBarrierCount"] and call["call"] < first_read][-3]
    viewer.hover(point)
    viewer.see(f"TRANSFER_DST → TRANSFER_SRC\nvkCmdPipelineBarrier, call {barrier}, frame 4\n"
               "in geometry\nCause: barrier\n.*", pane="GtkTooltipWindow")
    viewer.click_at(point)
    viewer.see_cursor(frame=4, call=barrier)
    viewer.see("normals: TRANSFER_DST → TRANSFER_SRC", pane="VktCalls", selected=True)


def test_shows_who_owns_an_image(viewer, gallery):
    release, acquire = [
        call for call in gallery.calls("vkCmdPipelineBarrier")
        if any(barrier["srcQueueFamilyIndex"] != barrier["dstQueueFamilyIndex"]
               for barrier in call["args"]["pImageMemoryBarriers"] or [])]
    family = acquire["args"]["pImageMemoryBarriers"][0]["dstQueueFamilyIndex"]
    viewer.select("shared")
    viewer.see(f"queue family {family}", pane="VktTimeline")
    viewer.see(f"queue family {family}", pane="VktDetails")
    viewer.go_to_call(release["call"] + 1)
    viewer.see("no queue family", pane="VktDetails")
    viewer.go_to_frame(1)
    viewer.see("not created yet", pane="VktDetails")


def test_memory_map_tells_which_alias_is_valid(viewer, gallery):
    def contents():
        texts = viewer.texts("VktMemoryMap")
        return texts[texts.index("Contents at the cursor") + 1:] if texts else None
    viewer.click("Alias: occlusion", pane="VktDetails")
    viewer.see("transient heap · .*", pane="VktStage")
    viewer.wait(lambda: contents() == ["normals", "overwritten by an alias", "occlusion", "valid"],
                "occlusion to be valid")
    viewer.go_to_call(gallery.calls("vkCmdEndDebugUtilsLabelEXT")[3]["call"])
    viewer.wait(lambda: contents() == ["normals", "valid", "occlusion", "overwritten by an alias"],
                "normals to be valid")


def test_calls_without_events_can_be_chosen(viewer, gallery):
    begin = gallery.calls("vkBeginCommandBuffer")[-1]["call"]
    viewer.press("alt+5")
    viewer.go_to_call(begin)
    viewer.see("vkBeginCommandBuffer", pane="VktCalls", selected=True)
    viewer.click("vkCmdBeginDebugUtilsLabelEXT", pane="VktCalls")
    viewer.see(".*pLabelName geometry.*", pane="VktCalls")
    viewer.see_cursor(frame=6, call=begin + 1)


def test_picks_zooms_and_pans_frames(display, sample):
    with Viewer(display, sample().database) as viewer:
        def frames():
            return [text for text in viewer.texts("VktTimeline") if text.startswith("Frame ")]
        strip = viewer.locate(type="VktFrameStrip")
        viewer.click_at(strip.point(0.5, 0.7))
        viewer.wait(lambda: frames() == ["Frame 8"], "the middle frame")
        viewer.press("bracketright")
        viewer.wait(lambda: frames() == ["Frame 9"], "the next frame")
        viewer.drag(strip.point(0.3, 0.7), strip.point(0.43, 0.7))
        viewer.wait(lambda: frames() == ["Frame 5", "Frame 6", "Frame 7"], "a range of frames")

        timeline = viewer.locate(type="VktTimeline")
        viewer.drag(timeline.point(0.8), timeline.point(0.5))
        viewer.wait(lambda: frames()[0] == "Frame 6", "the view to pan")
        for _ in range(8):
            viewer.click_at(timeline.point(0.6), button=4)
        viewer.wait(lambda: frames() == ["Frame 7"], "the view to zoom in")
        viewer.press("0")
        viewer.wait(lambda: frames()[0] == "Frame 1", "all frames")
        viewer.press("f")
        viewer.wait(lambda: frames() == ["Frame 9"], "the cursor's frame")
