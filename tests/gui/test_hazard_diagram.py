"""The picture of a hazard in the details pane."""

from harness import capture, program
from viewer import Viewer


def test_draws_both_accesses_and_the_barrier_between(display, tmp_path):
    (tmp_path / "race.txt").write_text(
        "buffer a\nlabel upload\nwrite a\nend-label\nbarrier a dst-access=TRANSFER_READ\n"
        "label use\ndispatch read-buffer a\nend-label\nrun\n")
    capture(tmp_path / "race.vkt", [program("scenario"), tmp_path / "race.txt"], gpu="mock")
    with Viewer(display, tmp_path / "race.vkt") as viewer:
        for text in ("First: write in upload", "Not enough: barrier", "Then: read in use",
                     "To ALL_COMMANDS_BIT, TRANSFER_READ_BIT"):
            viewer.see(text, pane="VktDetails")
        viewer.click(r"vkCmdFillBuffer, call \d+", pane="VktDetails")
        viewer.see("vkCmdFillBuffer", pane="VktCalls", selected=True)
