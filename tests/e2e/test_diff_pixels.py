"""vktrail diff --pixels."""

import numpy
import pytest
from harness import environment, load_image, replay, vktrail
from harness.diffs import compare, named, sample_trace
from PIL import Image


def compare_pixels(tmp_path, baseline, candidate, *flags, **options):
    return compare(baseline, candidate, "--pixels", "--images", tmp_path / "images", *flags,
                   **options)


def test_equal_frames_write_no_images(tmp_path):
    case = compare_pixels(tmp_path, sample_trace(), sample_trace("offsets", frames=5))
    assert not case["differences"] and not case["notes"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("window", [False, True])
def test_names_the_first_pass_that_differs_and_marks_the_pixels(tmp_path, window):
    traces = sample_trace(frames=3, window=window), sample_trace("tint", frames=3, window=window)
    assert not compare(*traces)["differences"]
    [difference] = compare_pixels(tmp_path, *traces)["differences"]
    assert (difference["kind"], difference["resource"]) == ("pixels", "bloom")
    assert difference["candidate"]["label"].endswith("blur y")
    assert difference["baseline"]["call"] and difference["candidate"]["call"]
    assert len(difference["pictures"]) == 6
    before, after, marked = (load_image(path) for path in difference["pictures"][:3])
    assert ((marked[..., 0] != marked[..., 1]) == (before != after).any(axis=2)).all()


@pytest.fixture
def references(tmp_path):
    """Frames 4 and 6, with 3 pixels of frame 6 off by 5 in green."""
    folder = tmp_path / "references"
    replay(sample_trace(), "--screenshots", "4,6", "--output", folder)
    pixels = load_image(folder / "frame-6.png")
    pixels[0, :3, 1] += numpy.where(pixels[0, :3, 1] < 128, 5, -5)
    Image.fromarray(pixels.astype(numpy.uint8)).save(folder / "frame-6.png", optimize=True)
    return folder


@pytest.mark.parametrize("flags, differs", [
    ([], True),
    (["--pixel-frames", "4"], False),
    (["--pixel-tolerance", "4"], True),
    (["--pixel-tolerance", "5"], False),
    (["--pixel-tolerance", "9,4,9"], True),
    (["--pixel-tolerance", "0,5,0,0"], False),
    (["--pixel-share", "0.09%"], True),
    (["--pixel-share", "0.1%"], False),
])
def test_reference_pictures_with_a_tolerance_and_a_share(tmp_path, references, flags, differs):
    differences = compare_pixels(tmp_path, references, sample_trace(), *flags)["differences"]
    assert [each["message"] for each in differences] == differs * [
        "1 of 2 frames differ; in frame 6, 0.0977% of the pixels, by up to 5"]


def test_a_reference_of_another_size_or_a_missing_frame_differs(tmp_path, references):
    Image.new("P", (5, 7)).save(references / "frame-4.png")
    (references / "frame-6.png").rename(references / "frame-99.png")
    [difference] = compare_pixels(tmp_path, sample_trace(), references)["differences"]
    assert difference["message"] == "2 of 2 frames differ; frame 4 is 5x7, where it was 64x48"


def test_a_damaged_reference_is_an_error(tmp_path, references):
    picture = references / "frame-4.png"
    picture.write_bytes(picture.read_bytes()[:100])
    result = vktrail("diff", "--pixels", references, sample_trace(), cwd=tmp_path, expect=2)
    assert f"cannot read {picture} as a PNG" in result.stderr


def test_a_database_takes_its_pictures_from_the_folder_of_its_name(tmp_path, references):
    database = references.with_suffix(".db")
    database.write_bytes(sample_trace().with_suffix(".db").read_bytes())
    case = compare_pixels(tmp_path, database, sample_trace("extra-image"))
    assert named(case["differences"]) == [("pixels", None), ("resource-added", "extra")]


def test_one_trace_on_two_devices(tmp_path):
    drivers = ":".join(environment(gpu)["VK_ICD_FILENAMES"] for gpu in ("lavapipe", "swiftshader"))
    options = {"env": {"VK_ICD_FILENAMES": drivers, "VK_DRIVER_FILES": drivers}, "cwd": tmp_path}
    command = ["diff", sample_trace(frames=2), "--pixels", "--device", "llvmpipe,swiftshader",
               "--pixel-frames", "last"]
    assert vktrail(*command, **options).stdout == "no differences\n"
    exact = vktrail(*command, "--pixel-tolerance", 0, "--pixel-share", 0, expect=1, **options)
    assert "the first pass whose output differs is" in exact.stdout
    assert (tmp_path / "vktrail-diff/frame-4-difference.png").exists()


def test_a_replay_that_cannot_run_is_exit_3(tmp_path):
    result = vktrail("diff", "--pixels", sample_trace(), sample_trace(take=2), gpu="none", expect=3)
    assert len(result.stderr.splitlines()) == 1 and not result.stdout
