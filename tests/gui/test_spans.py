"""A database that keeps reads as spans."""

from harness import capture, program, vktrail
from viewer import Viewer


def test_a_frame_gets_its_reads_back_from_the_trace(display, tmp_path):
    trace = tmp_path / "streaming.vkt"
    capture(trace, [program("bench_engine"), "streaming", 30, 300, 200], gpu="mock")
    vktrail("analyze", trace)
    with Viewer(display, trace.with_suffix(".db"), HOME=tmp_path) as viewer:
        viewer.go_to_frame(29)
        viewer.see("Reads of resources that do not change are shown as spans. Ctrl.*")
        viewer.press("ctrl+r")
        viewer.wait(lambda: list(tmp_path.rglob("*-detail.db")), "the second analysis")
        viewer.see(type="VktTimeline")
        viewer.miss("Reads of resources.*")
        viewer.press("bracketright")
        viewer.see("Reads of resources.*")

    trace.unlink()
    with Viewer(display, trace.with_suffix(".db")) as viewer:
        viewer.go_to_frame(29)
        viewer.see(".*The trace, which has each of them, was not found.")
