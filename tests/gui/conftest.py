"""The display and the captures that the viewer's tests share."""

from dataclasses import dataclass
from pathlib import Path

import pytest

from harness import capture, program, shared, vktrail
from viewer import x_server


@dataclass
class Analyzed:
    trace: Path
    database: Path

    def calls(self, name):
        """The records of `vktrail dump` for the command `name`."""
        return [call for call in vktrail("dump", self.trace).json_lines if call["name"] == name]


def analyzed(name, command, gpu="lavapipe"):
    def make(folder):
        capture(folder / f"{name}.vkt", command, gpu=gpu)
        vktrail("analyze", folder / f"{name}.vkt")
    folder = shared(f"viewer-{name}", make)
    return Analyzed(folder / f"{name}.vkt", folder / f"{name}.db")


@pytest.fixture(scope="session")
def display():
    with x_server(1280, 720) as name:
        yield name


@pytest.fixture(scope="session")
def gallery():
    """gallery.c, on a GPU that has several queue families."""
    return analyzed("gallery", [program("gallery")], gpu="fake-amd")


@pytest.fixture(scope="session")
def sample():
    """Gives the sample renderer's capture, plain or in a variant."""
    def get(variant=None):
        command = [program("framegraph"), "--headless", "--frames", 12, "--size", "64x64"]
        return analyzed(variant or "plain", command + (["--variant", variant] if variant else []))
    return get
