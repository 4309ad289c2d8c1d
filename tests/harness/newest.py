"""What the tests marked `vulkan14` need: conda-forge's drivers, and a build with recent headers."""

import functools
import json
import os
import re
import subprocess

from .build import VKTRAIL
from .environment import CONDA_LAVAPIPE, CONDA_VALIDATION, system_lavapipe

NEWEST_HEADERS = 341


@functools.cache
def header_revision():
    version = subprocess.check_output([VKTRAIL, "--version"], text=True)
    return int(re.search(r"headers \d+\.\d+\.(\d+)", version)[1])


def lacking(headers=NEWEST_HEADERS):
    """What such a test lacks here, or None. Under VKT_TEST_VULKAN14=1 it runs, and fails."""
    if os.environ.get("VKT_TEST_VULKAN14") == "1":
        return None
    if not (CONDA_LAVAPIPE.exists() and CONDA_VALIDATION.exists()):
        return "conda-forge's lavapipe and validation layer"
    return f"Vulkan headers 1.4.{headers}" if header_revision() < headers else None


def lavapipe14():
    """The system's lavapipe where that has Vulkan 1.4, as Debian 13's does; else conda-forge's."""
    version = json.loads(system_lavapipe().read_text())["ICD"]["api_version"]
    return "lavapipe" if int(version.split(".")[1]) >= 4 else "lavapipe26"
