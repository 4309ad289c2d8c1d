"""The sample and five programs that others wrote, against the pixels that they really presented."""

import os

import pytest
from harness import (FAKE_GPUS, REAL_PROGRAMS, VKTRAIL, assert_same_image, captured, load_image,
                     real_programs, replay, run, vktrail)

# Where 32-bit float depth stands in for 24-bit, a depth test can fall the other way.
SUBSTITUTED_DEPTH = {"tolerance": 0, "share": 0.001}
# Two rasterizers round, filter and pick mips differently.
OTHER_DRIVER = {"tolerance": 32, "share": 0.005}
OTHER_DRIVER_IN_A_GAME = {"tolerance": 32, "share": 0.03}


def replay_and_compare(capture, folder, *flags, frames=None, limits=None, **options):
    """Compares `frames`, or else the first, middle and last of those that were witnessed."""
    __tracebackhide__ = True
    numbers = list(capture.frames)
    chosen = frames or sorted({*numbers[:1], *numbers[len(numbers) // 2:][:1], *numbers[-1:]})
    if chosen:
        flags += ("--screenshots", ",".join(map(str, chosen)), "--output", folder)
    output = replay(capture.trace, *flags, timeout=1200, **options)
    for number in chosen if output.returncode == 0 else []:
        assert_same_image(capture.frames[number], folder / f"frame-{number}.png", **(limits or {}))
    return output


def substitutes_depth(capture, gpu):
    return gpu == "fake-amd" and "D24" in replay(capture.trace, "--check", gpu=gpu).stdout


@pytest.mark.parametrize("name", real_programs())
def test_replays_every_pixel_and_adds_no_validation_error(name, tmp_path):
    real, capture = REAL_PROGRAMS[name], captured(name)
    info = vktrail("info", capture.trace, "--json").json
    assert info["complete"]
    if real.presents:
        assert len(capture.frames) >= 3 and info["frames"] >= max(capture.frames)
        assert load_image(capture.frames[max(capture.frames)]).std() > 10, "the picture is blank"

    output = replay_and_compare(capture, tmp_path, "--verify", frames=list(capture.frames),
                                validation="debian")
    if output.validation_errors:
        alone = run(real.words, validation="debian", witness=tmp_path / "alone", cwd=tmp_path,
                    **real.options)
        assert output.validation_errors <= alone.validation_errors, output.stdout[-3000:]


def test_a_timeline_outlives_the_drivers_last_look_at_it():
    """FFmpeg destroys timelines right after a wait. On one processor, the replay then runs before
    lavapipe's queue thread does, which crashes on memory that has been freed and overwritten."""
    scribble = {"MALLOC_PERTURB_": 165, "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    run(["taskset", "-c", min(os.sched_getaffinity(0)), VKTRAIL, "replay", captured("ffmpeg").trace,
         "--verify"], env=scribble)


@pytest.mark.parametrize("name", ["sample", "vkcube"])
def test_capture_leaves_the_frames_of_a_deterministic_program_alone(name, tmp_path):
    real = REAL_PROGRAMS[name]
    run(real.words, witness=tmp_path, **real.options)
    for picture in captured(name).frames.values():
        assert picture.read_bytes() == (tmp_path / picture.name).read_bytes()


@pytest.mark.parametrize("gpu", FAKE_GPUS)
@pytest.mark.parametrize("name", real_programs())
def test_from_lavapipe_to_a_fake_gpu(name, gpu, tmp_path):
    capture = captured(name)
    if substitutes_depth(capture, gpu):
        replay_and_compare(capture, tmp_path, gpu=gpu, limits=SUBSTITUTED_DEPTH)
    else:
        replay_and_compare(capture, tmp_path, "--verify", gpu=gpu)


@pytest.mark.parametrize("gpu", FAKE_GPUS)
@pytest.mark.parametrize("name", real_programs())
def test_from_a_fake_gpu_to_lavapipe(name, gpu, tmp_path):
    replay_and_compare(captured(name, gpu), tmp_path, "--verify")


@pytest.mark.parametrize("source, target", [("lavapipe", "swiftshader"),
                                            ("swiftshader", "lavapipe")])
@pytest.mark.parametrize("name", real_programs("sample", "vkcube", "supertuxkart"))
def test_between_the_two_drivers(name, source, target, tmp_path):
    limits = OTHER_DRIVER_IN_A_GAME if REAL_PROGRAMS[name].game else OTHER_DRIVER
    replay_and_compare(captured(name, source), tmp_path, gpu=target, limits=limits)


@pytest.mark.parametrize("name", ["gears", "ffmpeg"])
def test_swiftshader_replays_what_was_captured_with_push_descriptors(name, tmp_path):
    replay_and_compare(captured(name), tmp_path, gpu="swiftshader", limits=OTHER_DRIVER)


def test_swiftshader_replays_zink_with_a_pipeline_for_each_draw(tmp_path):
    replay_and_compare(captured("zink"), tmp_path, gpu="swiftshader", limits=OTHER_DRIVER)
