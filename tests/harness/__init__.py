"""What end-to-end tests are written with.

    from harness import capture, program, replay, vktrail

    def test_replays_on_another_gpu(tmp_path):
        trace = tmp_path / "a.vkt"
        capture(trace, [program("framegraph"), "--headless"], gpu="lavapipe")
        assert not replay(trace, gpu="fake-amd", validation="debian").validation_errors
        assert vktrail("info", trace, "--json").json["complete"]

Everything that starts a process takes the keyword options of `run`.
"""

from .build import BUILD_DIR, SOURCE_DIR, VKTRAIL, program, shared
from .environment import FAKE_GPUS, GPUS, VIOLATION_STATUS, environment, x_display
from .images import assert_same_image, image_difference, load_image
from .newest import lavapipe14
from .process import Result, capture, replay, run, start, stop, unshare, vktrail, wait_until
from .real import REAL_PROGRAMS, Capture, captured, real_programs

__all__ = [
    "BUILD_DIR", "FAKE_GPUS", "GPUS", "REAL_PROGRAMS", "SOURCE_DIR", "VIOLATION_STATUS", "VKTRAIL",
    "Capture", "Result", "assert_same_image", "capture", "captured", "environment",
    "image_difference", "lavapipe14", "load_image", "program", "real_programs", "replay", "run",
    "shared", "start", "stop", "unshare", "vktrail", "wait_until", "x_display",
]
