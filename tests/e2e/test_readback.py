"""replay --dump-image, --dump-passes and --screenshots, against contents that are known."""

import json
import struct

import numpy
import pytest
from harness import assert_same_image, capture, load_image, program, replay, run, shared, vktrail


def load_pixels(path):
    """A raw file as an array of [sample, slice, row, column, channel]."""
    data = path.read_bytes()
    magic, version, _, _, width, height, depth, samples, channels, kind, _, _ = \
        struct.unpack_from("<4s11I", data)
    assert (magic, version) == (b"VKPX", 1)
    values = numpy.frombuffer(data, {3: "<u4", 4: "<i4"}.get(kind, "<f4"), offset=48)
    return values.reshape(samples, depth, height, width, channels)


@pytest.fixture(scope="module")
def trace():
    def make(folder):
        capture(folder / "a.vkt", [program("image_contents")])
    return shared("image-contents", make) / "a.vkt"


@pytest.fixture(scope="module")
def calls(trace):
    """The numbers of the calls to each command, in order."""
    numbers = {}
    for line in vktrail("dump", trace).json_lines:
        numbers.setdefault(line["name"], []).append(line["call"])
    return numbers


@pytest.fixture
def dump(trace, tmp_path):
    def dump_image(image, *flags, **options):
        path = tmp_path / "image.vkpx"
        result = replay(trace, "--dump-image", image, *flags, "--output", path, **options)
        assert not result.validation_errors
        return load_pixels(path)
    return dump_image


@pytest.mark.parametrize("command, nth, red", [
    ("vkCmdClearColorImage", 0, 0.2),
    ("vkCmdBeginDebugUtilsLabelEXT", 0, 0.2),
    ("vkCmdBeginRenderPass", 0, 1.0),  # inside a pass: at its end
    ("vkCmdSetViewport", 0, 1.0),
    ("vkCmdEndRenderPass", 0, 1.0),
    ("vkCmdClearColorImage", 1, 0.4),  # in the secondary
    ("vkCmdClearColorImage", 2, 0.6),
    ("vkEndCommandBuffer", 0, 0.6),
    ("vkCmdExecuteCommands", 0, 0.6),
    ("vkCmdClearColorImage", 3, 0.8),
    ("vkQueueSubmit", 0, 0.8),
])
def test_reads_an_image_in_the_middle_of_a_command_buffer(dump, calls, command, nth, red):
    pixels = dump("steps", "--at-call", calls[command][nth], validation="debian")
    assert pixels.shape == (1, 1, 16, 16, 4)
    assert (pixels[..., 0] == numpy.float32(red)).all()


def test_picks_the_submit_of_a_command_buffer_that_runs_twice(dump, calls):
    copy = calls["vkCmdCopyBufferToImage"][2]
    assert dump("again", "--at-call", copy).flatten().tolist() == [0, 1, 2, 3]
    later = dump("again", "--at-call", copy, "--submit", calls["vkQueueSubmit"][3])
    assert later.flatten().tolist() == [100, 101, 102, 103]
    assert dump("again", "--at-frame", 3).flatten().tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("gpu", ["fake-nvidia", "swiftshader"])
def test_reads_slices_mips_layers_depth_stencil_and_samples(dump, gpu):
    assert (dump("volume", gpu=gpu) == numpy.arange(24).reshape(1, 3, 2, 4, 1)).all()
    mip = dump("array", "--mip", 1, "--layer", 2, gpu=gpu)
    assert (mip == numpy.arange(15).reshape(1, 1, 3, 5, 1)).all()
    assert numpy.allclose(dump("d16", gpu=gpu), 0.75, atol=2e-5, rtol=0)
    assert (dump("d32s8", gpu=gpu, validation="debian") == 0.75).all()
    assert (dump("d32s8", "--aspect", "stencil", gpu=gpu) == 42).all()
    color = dump("samples", gpu=gpu, validation="debian")
    assert color.shape == (4, 1, 16, 16, 4)
    assert [bool((sample == 1).all()) for sample in color] == [False, False, True, False]
    depth = dump("depth samples", gpu=gpu, validation="debian")
    assert [set(sample.flat) for sample in depth] == [{1}, {1}, {0.25}, {1}]


def test_saves_one_slice_as_a_picture(trace, tmp_path):
    replay(trace, "--dump-image", "volume", "--layer", 2, "--output", tmp_path / "a.png")
    greys = numpy.round(numpy.arange(16, 24).reshape(2, 4) * 255 / 23)
    assert (load_image(tmp_path / "a.png") == greys[..., None]).all()


@pytest.mark.parametrize("flags, message", [
    (["nothing"], "there is no image 'nothing'"),
    (["untouched"], "still UNDEFINED"),
    (["array", "--mip", 3], "mips 0-2 and layers 0-3"),
    (["array", "--aspect", "depth"], "no depth aspect"),
    (["array", "--at-call", 1], "no image 'array' at that point"),
    (["array", "--at-call", 999999], "there is no call 999999"),
    (["array", "--at-frame", 99], "no frame 99"),
    (["array", "--submit", 5], "--submit needs --at-call"),
])
def test_says_why_it_cannot_dump(trace, tmp_path, flags, message):
    result = replay(trace, "--dump-image", *flags, "--output", tmp_path / "a.png", expect=2)
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def dump_passes(trace, frames, folder, **options):
    result = replay(trace, "--dump-passes", frames, "--output", folder, **options)
    assert not result.validation_errors
    return [json.loads(line) for line in (folder / "passes.jsonl").read_text().splitlines()]


def test_lists_what_each_pass_wrote(trace, calls, tmp_path):
    rows = dump_passes(trace, "1", tmp_path, validation="debian")
    reds = [round(float(load_pixels(tmp_path / row["file"]).flat[0]), 1) for row in rows]
    assert reds == [0.2, 1.0, 0.4, 0.6, 0.8]
    assert [row["pass"] for row in rows] == [1, 2, 3, 4, 5]
    assert len({row["hash"] for row in rows}) == 5
    assert (rows[1]["label"], rows[1]["call"]) == ("white", calls["vkCmdBeginRenderPass"][0])


def test_a_screenshot_without_a_swapchain_is_what_the_frame_drew_last(tmp_path):
    command = [program("framegraph"), "--frames", 2, "--size", "64x48", "--save"]
    run([*command, tmp_path / "own.ppm"])
    capture(tmp_path / "a.vkt", [*command[:-1], "--headless"])
    replay(tmp_path / "a.vkt", "--screenshots", "last", "--output", tmp_path / "new/folder")
    [screenshot] = (tmp_path / "new/folder").iterdir()
    assert_same_image(screenshot, tmp_path / "own.ppm")


def linear(encoded):
    return numpy.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize("gpu, arguments, compressed", [
    ("lavapipe", [], ["BC1_RGB_SRGB", "BC5_SNORM", "BC6H_UFLOAT"]),
    ("swiftshader", ["mobile"], ["BC7_UNORM", "ETC2_R8G8B8A8_SRGB", "EAC_R11_UNORM",
                                 "ASTC_10x5_UNORM"]),
])
def test_decodes_every_format_as_the_device_does(tmp_path, gpu, arguments, compressed):
    trace = tmp_path / "a.vkt"
    formats = capture(trace, [program("texel_formats"), *arguments], gpu=gpu).stdout.split()
    rows = dump_passes(trace, 1, tmp_path, gpu=gpu)
    files = {row["name"]: tmp_path / row["file"] for row in rows}
    for name in (f"VK_FORMAT_{name}_BLOCK" for name in compressed):
        files[name] = tmp_path / name
        replay(trace, "--dump-image", name, "--output", files[name], gpu=gpu)
    names = [name for name in formats if name in files]
    assert len(names) > 45 and all("BLOCK" in name for name in set(formats) - set(names))
    wrong = []
    for name in names:
        ours = load_pixels(files[name]).copy()
        devices = load_pixels(files[f"{name} decoded"])[..., :ours.shape[-1]]
        if "SNORM" in name:
            devices = devices.clip(-1, 1)  # as the specification says, and SwiftShader's blit omits
        if "SRGB" in name:
            ours[..., :3] = linear(ours[..., :3])
        slack = 5e-3 if "SRGB" in name or "BLOCK" in name else 1e-6
        # Drivers may flush infinities and NaN.
        finite = numpy.isfinite(ours)
        if not numpy.allclose(ours[finite], devices[finite], rtol=1e-6, atol=slack):
            wrong.append(name)
    assert not wrong
    if gpu == "swiftshader":
        block = load_pixels(files["VK_FORMAT_ASTC_10x5_UNORM_BLOCK"])[0, 0, :5, :10]
        assert (numpy.round(block * 255) == [0x40, 0x80, 0xC0, 0xFF]).all()
