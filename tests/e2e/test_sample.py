"""The frame-graph sample, which other tests take to be correct and deterministic."""

import pytest
from harness import assert_same_image, image_difference, load_image, program, run

SAMPLE = ["--frames", "3", "--size", "96x54"]
SYNCHRONIZATION = {
    "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"}
SAME_PICTURE = ("threads,offsets,swapchain-order,unnamed,extra-image,other-layout,extra-barriers,"
                "extra-transitions,new-alias,ownership-transfer,more-memory")


def draw(picture, *arguments, **options):
    return run([program("framegraph"), *SAMPLE, "--save", picture, *arguments], **options)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    picture = tmp_path_factory.mktemp("sample") / "plain.ppm"
    draw(picture)
    assert load_image(picture).std() > 30
    return picture


@pytest.mark.parametrize("gpu, validation, arguments", [
    ("lavapipe", "current", []),
    ("fake-nvidia", "debian", ["--variant", "creation-order"]),
    ("fake-tiler", "debian", ["--variant", SAME_PICTURE]),
])
def test_is_valid_and_draws_the_same(gpu, validation, arguments, plain, tmp_path):
    output = draw(tmp_path / "a.ppm", *arguments, gpu=gpu, validation=validation,
                  env=SYNCHRONIZATION)
    assert not output.validation_errors, output.stdout
    assert_same_image(plain, tmp_path / "a.ppm")


def test_a_window_shows_the_same_until_it_is_closed(plain, tmp_path):
    output = run([program("framegraph"), "--size", "96x54", "--variant", "swapchain-order"],
                 display=True, validation="debian", witness=tmp_path,
                 env={"VKT_WITNESS_CLOSE_AFTER": 3})
    assert not output.validation_errors, output.stdout
    assert_same_image(plain, tmp_path / "frame-3.ppm")


def test_tint_changes_the_picture(plain, tmp_path):
    draw(tmp_path / "a.ppm", "--variant", "tint")
    assert image_difference(plain, tmp_path / "a.ppm", tolerance=8) > 0.02


def test_the_planted_layout_bug_is_one(tmp_path):
    output = draw(tmp_path / "a.ppm", "--variant", "layout-bug", validation="debian")
    assert "imageLayout" in output.stdout and output.validation_errors


@pytest.mark.parametrize("arguments", [["--variant", "tint,"], ["--size", "8x8"], ["--frames", "0"],
                                       ["--frames", "-1"], ["stray"]])
def test_bad_usage(arguments):
    assert "Usage:" in run([program("framegraph"), *arguments], expect=2).stderr
