"""Compressed and depth formats that the replay device lacks, against one that has them."""

import json

import numpy
import pytest
from harness import capture, program, replay, vktrail
from harness.cases import CapturedCases

NO_BC = {"VKT_FAKE_GPU_LACKS": "textureCompressionBC VK_FORMAT_BC*"}


def capture_case(name, folder, gpu="lavapipe"):
    trace = folder / "case.vkt"
    return CapturedCases(trace, capture(trace, [program("textures"), name], "--checksums", gpu=gpu))


def assert_faithful(captured, validation="debian", **options):
    __tracebackhide__ = True
    output, results = captured.replay("--verify", "--json", validation=validation, **options)
    assert not output.validation_errors, output.stdout
    assert results == captured.results
    return json.dumps(output.json)


def dump(trace, name, *flags, **options):
    path = trace.with_suffix(".vkpx")
    output = replay(trace, "--dump-image", name, "-o", path, *flags, **options)
    assert not output.validation_errors, output.stdout
    width, height, _, _, channels = numpy.fromfile(path, "<u4", 5, offset=16)
    return numpy.fromfile(path, "<f4", offset=48).reshape(height, width, channels)


def tolerance_of(name):
    """In steps of 1/255. BC1 to BC5 leave the rounding of their interpolation to the device."""
    if "BC6H" in name or "BC7" in name or "ETC2" in name:
        return 0.01
    if "EAC" in name:
        # One step of 11 bits. SwiftShader adds 4 to signed values too, which the format does not.
        return 1.3 if "SNORM" in name else 0.13
    steps = 2.5 if "SNORM" in name else 1.05
    return steps * 2.3 if "SRGB" in name else steps  # the steepest slope of sRGB


def test_every_format_decodes_as_swiftshader_samples_it(tmp_path):
    captured = capture_case("all-formats", tmp_path, "swiftshader")
    names = [line.split()[1] for line in captured.output.stdout.splitlines()[1:]]
    lacking = {"gpu": "fake-amd@swiftshader", "env": {
        "VKT_FAKE_GPU_LACKS": "textureCompression* VK_FORMAT_*_BLOCK"}}
    adaptations = json.dumps(replay(captured.trace, "--check", "--json", **lacking).json)
    assert len(names) == 54 and all(f"{name}; it is decoded" in adaptations for name in names)
    native = numpy.split(dump(captured.trace, "atlas", gpu="swiftshader"), len(names))
    decoded = numpy.split(dump(captured.trace, "atlas", validation="debian", **lacking), len(names))
    wrong = {}
    for name, expected, seen in zip(names, native, decoded):
        assert len(numpy.unique(expected)) > 100, name
        distance = 255 * numpy.abs(expected - seen).max()
        if not distance <= tolerance_of(name):
            wrong[name] = distance
    assert not wrong

    name = "VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK"
    shown = dump(captured.trace, name, gpu="lavapipe")
    assert numpy.allclose(shown, native[names.index(name)], atol=1e-6)


@pytest.mark.parametrize("name, cut", [("compressed-copies", 5), ("block-views", 5)])
def test_decoded_images_are_copied_viewed_and_trimmed(name, cut, tmp_path):
    captured = capture_case(name, tmp_path)
    adaptations = assert_faithful(captured, gpu="fake-nvidia", env=NO_BC)
    assert "BC7_UNORM_BLOCK; it is decoded" in adaptations
    lacking = {"gpu": "fake-tiler", "env": NO_BC}
    for trimmer, replayer in [(lacking, {}), ({}, lacking)]:
        trimmed, seen = tmp_path / "trimmed.vkt", tmp_path / f"seen{len(trimmer)}"
        vktrail("trim", captured.trace, "--frames", f"{cut}-last", "-o", trimmed, **trimmer)
        output = replay(trimmed, witness=seen, validation="debian", **replayer)
        assert not output.validation_errors, output.stdout
        hashes = (seen / "results.txt").read_text().split()
        assert hashes and hashes == [value for _, value in captured.results[-len(hashes):]]


@pytest.mark.vulkan14
def test_host_copies_are_decoded(tmp_path):
    captured = capture_case("compressed-host-copies", tmp_path, "lavapipe26")
    adaptations = assert_faithful(captured, "newest", gpu="fake-amd@lavapipe26", env=NO_BC)
    assert "it is decoded" in adaptations


def test_a_copy_that_cannot_be_converted_is_refused_beforehand(tmp_path):
    trace = capture_case("copy-in-query", tmp_path).trace
    refusal = replay(trace, "--json", gpu="fake-amd", env=NO_BC, expect=3)
    assert refusal.json["calls"] == 0 and "while a query" in refusal.stderr


def test_substituted_depths_are_converted_for_buffers(tmp_path):
    captured = capture_case("depth-copies", tmp_path)
    assert "D32_SFLOAT_S8_UINT stands in" in assert_faithful(captured, gpu="fake-amd")
    assert dump(captured.trace, "depth", gpu="fake-amd")[0, 0] == pytest.approx(0.25)


@pytest.mark.vulkan14
def test_substituted_depths_are_converted_for_colour_images(tmp_path):
    captured = capture_case("depth-color-copies", tmp_path, "lavapipe26")
    assert "D32_SFLOAT stands in" in assert_faithful(captured, "newest", gpu="fake-amd@lavapipe26")
