"""Two captures of the sample side by side."""

from viewer import Viewer


def sides(viewer, text, **fields):
    """How many such items the baseline and the candidate show."""
    xs = [item.box[0] for item in viewer.items(text, **fields)]
    return sum(x < 640 for x in xs), sum(x >= 640 for x in xs)


def test_lists_a_difference_and_shows_it_on_both_sides(display, sample):
    with Viewer(display, sample().database, sample("other-layout").trace) as viewer:
        viewer.see("plain.db → other-layout.vkt")
        viewer.see("layout-sequence", pane="VktComparison", selected=True)
        viewer.see("bright", pane="VktComparison", selected=True)
        viewer.wait(lambda: sides(viewer, "GENERAL", pane="VktTimeline")[1], "the new layout")
        assert sides(viewer, "GENERAL", pane="VktTimeline")[0] == 0
        left, right = [item for item in viewer.items("bright", pane="VktTimeline")
                       if item.box[0] % 640 < 60]  # not the pass of that name
        assert left.box[1] == right.box[1]

        # The lane's mark, in the colour of differences.
        y = right.point()[1]
        viewer.wait(lambda: (0x7B, 0x3F, 0xB5) in
                    viewer.screenshot().crop((800, y, 1260, y + 1)).getdata(), "a mark")

        viewer.press("0")
        viewer.wait(lambda: min(sides(viewer, r"Frame \d+", pane="VktTimeline")) > 2,
                    "both sides to zoom out")
        viewer.press("alt+2")
        viewer.wait(lambda: sides(viewer, None, type="VktMemoryMap") == (1, 1), "both maps")


def test_compares_the_open_capture_with_an_equivalent_one(display, sample):
    with Viewer(display, sample().database) as viewer:
        viewer.see(type="VktTimeline")
        viewer.press("ctrl+d")
        viewer.answer_dialog(sample("creation-order").database)
        viewer.see("The two captures behave alike")
        viewer.see("0 differences, 0 improvements")
