"""Environments that select one driver, a stack of layers and a display, and nothing else."""

import atexit
import functools
import json
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from .build import BUILD_DIR, SOURCE_DIR

FAKE_GPUS = ("fake-nvidia", "fake-amd", "fake-tiler")
GPUS = ("lavapipe", "lavapipe26", "swiftshader", "mock", "none") + FAKE_GPUS
VIOLATION_STATUS = 86  # with which a fake GPU ends the process
VALIDATION_LAYERS = ("debian", "current", "newest")

CHROMIUM = Path("/usr/lib/chromium")
VULKAN_DATA = Path("/usr/share/vulkan")
CONDA = SOURCE_DIR / "build-vulkan"  # ./run test installs conda-forge's packages there
CONDA_LAVAPIPE = CONDA / "lib/libvulkan_lvp.so"
CONDA_VALIDATION = CONDA / "lib/libVkLayer_khronos_validation.so"
FOREIGN_PREFIXES = ("VK_", "VKTRAIL_", "MESA_", "GALLIUM_", "XDG_", "DISPLAY", "WAYLAND_DISPLAY")


@functools.cache
def _scratch():
    folder = Path(tempfile.mkdtemp(prefix="vktrail-test-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _existing(path):
    if not path.exists():
        raise FileNotFoundError(f"{path} is missing: ./run test installs and builds it")
    return path


def _write_manifest(name, content):
    """Each gets its own folder, because loader 1.3.239 stacks layers in search order."""
    path = _scratch() / name / "manifest.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content))
    return path


def system_lavapipe():
    plain = VULKAN_DATA / "icd.d/lvp_icd.json"
    return plain if plain.exists() else _existing(plain.with_suffix(f".{platform.machine()}.json"))


@functools.cache
def _driver_manifest(gpu):
    if gpu == "none":
        return _scratch() / "no-driver.json"
    if gpu == "swiftshader":
        return _existing(CHROMIUM / "vk_swiftshader_icd.json")
    if gpu in ("lavapipe26", "mock"):
        # conda-forge's own manifest names the place of installation, which may since have moved.
        library = _existing(CHROMIUM / "libVkICD_mock_icd.so" if gpu == "mock" else CONDA_LAVAPIPE)
        return _write_manifest(gpu, {
            "file_format_version": "1.0.1",
            "ICD": {"library_path": str(library), "api_version": "1.4.0"}})
    return system_lavapipe()


@functools.cache
def _test_layer(name):
    library = _existing(BUILD_DIR / f"tests/lib/libVkLayer_{name}.so")
    layer = {"name": f"VK_LAYER_VKTRAIL_{name}", "type": "GLOBAL", "library_path": str(library),
             "api_version": "1.4.309", "implementation_version": "1", "description": name}
    manifest = _write_manifest(name, {"file_format_version": "1.2.0", "layer": layer})
    return layer["name"], manifest.parent


@functools.cache
def _validation_layer(which):
    assert which in VALIDATION_LAYERS
    data = CONDA / "share/vulkan" if which == "newest" else VULKAN_DATA
    packaged = _existing(data / "explicit_layer.d/VkLayer_khronos_validation.json")
    content = json.loads(packaged.read_text())
    if which != "debian":
        library = CONDA_VALIDATION if which == "newest" else CHROMIUM / CONDA_VALIDATION.name
        content["layer"]["library_path"] = str(_existing(library))
    return content["layer"]["name"], _write_manifest(f"validation-{which}", content).parent


@functools.cache
def x_display(*options):
    """The name of this process's own X server with those options, which starts on first use."""
    reader, writer = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(writer), "-screen", "0", "1600x1000x24", "-nolisten", "tcp",
         "-noreset", *options],
        pass_fds=[writer], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    atexit.register(lambda: (server.terminate(), server.wait()))
    os.close(writer)
    with os.fdopen(reader) as pipe:
        number = pipe.readline().strip()
    assert number, "Xvfb did not start"
    return f":{number}"


def environment(gpu="lavapipe", validation=None, display=False, witness=None, env=None):
    """The variables for one process. It gets an empty HOME of its own.

    gpu         one of GPUS; "none" leaves the process without a driver. A fake GPU runs on
                lavapipe, unless it is named like "fake-amd@swiftshader"
    validation  "debian" for the packaged validation layer, "current" for Chromium's newer one,
                "newest" for conda-forge's
    display     whether there is an X server
    witness     a folder for the witness layer (tests/witness) to write frames and results into
    env         further variables; None as a value removes one
    """
    gpu, _, below = gpu.partition("@")
    assert gpu in GPUS
    variables = {name: value for name, value in os.environ.items()
                 if not name.startswith(FOREIGN_PREFIXES)}
    home = tempfile.mkdtemp(prefix="home-", dir=_scratch())
    driver = _driver_manifest(below or gpu)
    variables.update(HOME=home, XDG_RUNTIME_DIR=home, SDL_AUDIODRIVER="dummy", NODEVICE_SELECT="1",
                     VK_ICD_FILENAMES=driver, VK_DRIVER_FILES=driver)

    if validation == "newest" or (below or gpu) == "lavapipe26":
        # They need their own libstdc++, and whatever is loaded first would bring an older one.
        variables["LD_PRELOAD"] = _existing(CONDA / "lib/libstdc++.so.6")

    layers = []  # from the program down to the driver
    if witness:
        Path(witness).mkdir(parents=True, exist_ok=True)
        variables["VKT_WITNESS_DIR"] = witness
        layers.append(_test_layer("witness"))
    if validation:
        layers.append(_validation_layer(validation))
    if gpu in FAKE_GPUS:
        variables["VKT_FAKE_GPU"] = gpu.removeprefix("fake-")
        layers.append(_test_layer("fake_gpu"))
    if layers:
        variables["VK_INSTANCE_LAYERS"] = ":".join(name for name, _ in layers)
        folders = [folder for _, folder in layers]
        if not validation:  # for `replay --validate`, which must sit above a fake GPU
            folders.insert(1 if witness else 0, _validation_layer("debian")[1])
        variables["VK_LAYER_PATH"] = ":".join(map(str, folders))

    if display:
        variables["DISPLAY"] = x_display()
    variables.update(env or {})
    return {name: str(value) for name, value in variables.items() if value is not None}
