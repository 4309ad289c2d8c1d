"""The sample and five programs that others wrote, each captured once for all test files."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from .build import program, shared
from .process import Result, capture


@dataclass(frozen=True)
class RealProgram:
    command: str
    env: dict = field(default_factory=dict)
    presents: bool = True
    game: bool = False

    @property
    def words(self):
        name, *arguments = self.command.split()
        return [program(name) if name == "framegraph" else name, *arguments]

    @property
    def options(self):
        """For `run` and `capture`."""
        return {"display": self.presents, "env": self.env, "offline": self.game,
                "timeout": 1200 if self.game else 300}


ZINK = {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink",
        "LIBGL_ALWAYS_SOFTWARE": "1"}

REAL_PROGRAMS = {
    "sample": RealProgram("framegraph --frames 12 --size 320x180"),
    "vkcube": RealProgram("vkcube --c 20"),
    # It runs until its window is closed, which the witness layer does.
    "gears": RealProgram("vkd3d-gears", {"VKT_WITNESS_CLOSE_AFTER": "20"}),
    "zink": RealProgram("glmark2 -s 320x240 -b terrain:nframes=3 -b shadow:nframes=10", ZINK),
    # FFmpeg 7 races with its own uploads, by reusing their frames. "reverse" makes them all first.
    "ffmpeg": RealProgram(
        "ffmpeg -nostdin -init_hw_device vulkan=vk -filter_hw_device vk -f lavfi"
        " -i testsrc2=size=640x360 -frames:v 30"
        " -vf format=rgba,trim=end_frame=30,reverse,"
        "hwupload,libplacebo=w=320:h=180,hwdownload,format=rgba -f null -",
        presents=False),
    "supertuxkart": RealProgram(
        "/usr/games/supertuxkart --render-driver=vulkan -w -s 640x480 --profile-time=8 --seed=1"
        " -t lighthouse --no-sound --numkarts=4", {"VKT_WITNESS_EVERY": "25"}, game=True),
}


def real_programs(*names):
    """Parameters for pytest.mark.parametrize, all by default, with games marked as such."""
    import pytest

    return [pytest.param(name, marks=[pytest.mark.games] if REAL_PROGRAMS[name].game else [])
            for name in names or REAL_PROGRAMS]


@dataclass(frozen=True)
class Capture:
    trace: Path
    frames: dict  # frame number -> picture of what the program really presented
    output: Result


def captured(name, gpu="lavapipe", validation=None):
    """One of REAL_PROGRAMS, captured with --checksums. Write nothing beside the trace."""
    real = REAL_PROGRAMS[name]

    def make(folder):
        result = capture(folder / f"{name}.vkt", real.words, "--checksums", gpu=gpu, cwd=folder,
                         validation=validation, witness=folder / "witness", **real.options)
        (folder / "output.json").write_text(json.dumps(vars(result)))

    folder = shared("-".join(filter(None, [name, gpu, validation])), make)
    frames = {int(path.stem.removeprefix("frame-")): path
              for path in folder.glob("witness/frame-*.ppm")}
    return Capture(folder / f"{name}.vkt", dict(sorted(frames.items())),
                   Result(**json.loads((folder / "output.json").read_text())))
