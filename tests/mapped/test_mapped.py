"""Host and device share mapped memory: no write is lost, no call waits, no VRAM is read."""

import re

import pytest
from harness import FAKE_GPUS, capture, program, replay, run, vktrail
from harness.cases import CapturedCases, labelled_results
from harness.environment import _test_layer

MISCOMPUTE = {"VKT_WITNESS_MISCOMPUTE": 1}
COUNT_READS = {"VKT_FAKE_GPU_COUNT_READS": 1}


def work(*words):
    return [program("mapped_work"), *words]


def losses(trace):
    return vktrail("info", trace, "--json").json["losses"]


def messages(output):
    return [line for line in output.stderr.splitlines()
            if line.startswith("vktrail: ") and not line.startswith("vktrail: wrote ")]


def uncached_reads(output):
    """Between each submit and the one before."""
    return [int(count) for count in re.findall(r"uncached bytes read: (\d+)", output.stderr)]


def history(trace, *names):
    """Those calls and notes in order, the notes with their offsets."""
    return [(call["name"], call["args"]["offset"]) if "offset" in call["args"] else call["name"]
            for call in vktrail("dump", trace, "--notes").json_lines if call["name"] in names]


def verifies(trace, **options):
    return replay(trace, "--verify", "--json", **options).json["checksums"] > 0


@pytest.mark.parametrize("variant", ["writer", "timeline", "thread", "event", "early"])
def test_writes_beside_running_work_are_kept(variant, tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, work(variant, 6, 20, 0), "--checksums")
    assert verifies(trace) and not losses(trace)


@pytest.mark.parametrize("seed, gpu", enumerate(["lavapipe", *FAKE_GPUS], 1))
def test_threads_and_shaders_share_allocations(seed, gpu, tmp_path):
    trace = tmp_path / "a.vkt"
    captured = CapturedCases(trace, capture(trace, work("stress", seed), "--checksums", gpu=gpu))
    assert not losses(trace) and not messages(captured.output)
    output, results = captured.replay("--verify", "--json", gpu=gpu)
    assert results == captured.results and output.json["checksums"]

    # Had a result been recorded as the host's, it would not follow a GPU that computes others.
    other = labelled_results(run(work("stress", seed), gpu=gpu, witness=tmp_path, env=MISCOMPUTE))
    assert other != results
    assert captured.replay(gpu=gpu, env=MISCOMPUTE)[1] == other


@pytest.mark.parametrize("gpu, words, most", [
    ("fake-amd", ["addresses", 16, 200, 2, 0, 1, 1, 65536], 4096),
    ("fake-nvidia", ["vertices", 16], 0)])
def test_only_results_are_read_from_uncached_memory(gpu, words, most, tmp_path):
    trace = tmp_path / "a.vkt"
    output = capture(trace, work(*words), gpu=gpu, env=COUNT_READS)
    assert max(uncached_reads(output)) == most
    assert not messages(output)
    assert trace.stat().st_size < 1 << 20


def test_results_that_are_stored_through_addresses_verify(tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, work("addresses", 4, 100, 2, 0), "--checksums", gpu="fake-nvidia")
    assert verifies(trace, gpu="fake-amd")


def test_a_loaded_pointer_takes_the_slow_way_and_says_why_once(tmp_path):
    trace = tmp_path / "a.vkt"
    output = capture(trace, work("anywhere"), "--checksums", gpu="fake-nvidia", env=COUNT_READS)
    (message,) = messages(output)
    assert re.search(r"pipeline or shader \d+ stores through a pointer that it loads.* 2 MiB",
                     message)
    assert max(uncached_reads(output)) > 1 << 20
    assert verifies(trace, gpu="fake-nvidia")


def test_a_large_set_follows_its_changes(tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, work("descriptors", 100, 1, 1), "--checksums", gpu="fake-amd")
    assert verifies(trace)


def test_an_older_kernel_is_slower_and_says_so_once(tmp_path):
    trace = tmp_path / "a.vkt"
    (message,) = messages(capture(trace, work("without-userfaultfd"), "--checksums"))
    assert "Linux 6.7" in message and "slower" in message
    assert verifies(trace)


def test_replay_does_not_heal_a_missing_flush(tmp_path):
    trace = tmp_path / "a.vkt"
    alone = labelled_results(run(work("unflushed"), gpu="fake-tiler"))
    assert alone[0] == alone[1] != alone[2]
    captured = CapturedCases(trace, capture(trace, work("unflushed"), gpu="fake-tiler"))
    assert captured.results == alone
    assert captured.replay(gpu="lavapipe")[1] == alone
    flush = "vkFlushMappedMemoryRanges"
    assert history(trace, "vktHostWrite", "vktHostChange", flush) == [
        ("vktHostWrite", 0), flush, ("vktHostChange", 512), ("vktHostWrite", 512), flush]


@pytest.mark.parametrize("name, between", [
    ("race", [("vktHostWrite", 0)]),
    ("race-before-wait", [("vktHostChange", 0), "vkQueueWaitIdle", ("vktHostWrite", 0)])])
def test_a_write_under_submitted_work_shows_before_its_wait(name, between, tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, work(name))
    assert history(trace, "vktHostWrite", "vktHostChange", "vkQueueSubmit", "vkQueueWaitIdle") == [
        ("vktHostWrite", 0), "vkQueueSubmit", *between, "vkQueueSubmit"]


def test_the_program_runs_on_after_the_trace_has_ended(tmp_path):
    """Its shadows must go on working; it checks its own total."""
    run(work("early", 4, 1, 0), env={"VKTRAIL_CAPTURE": "/dev/full",
                                     "XDG_DATA_DIRS": program("mapped_work").parents[2] / "share"})


@pytest.mark.parametrize("words, env, loss", [
    (["never-waits"], {}, "thousands of batches"),
    (["overlap", 2, 1, 0], {"VKTRAIL_SHADOWS": "off"}, "without a shadow")])
def test_what_cannot_be_kept_is_a_named_loss(words, env, loss, tmp_path):
    capture(tmp_path / "a.vkt", work(*words), env=env)
    (found,) = losses(tmp_path / "a.vkt")
    assert loss in found


@pytest.mark.parametrize("result, name", [(0, "texels"), (1, "picture"), (2, "picture")])
def test_checksums_serve_a_program_that_looks_at_nothing(result, name, tmp_path):
    trace, trimmed = tmp_path / "a.vkt", tmp_path / "trimmed.vkt"
    output = capture(trace, work("device-only", result), "--checksums", gpu="fake-amd",
                     validation="current")
    assert not output.validation_errors and not losses(trace)
    assert replay(trace, "--verify", "--json").json["checksums"] == 2
    differs = replay(trace, "--verify", witness=tmp_path, env=MISCOMPUTE, expect=1)
    assert f'"{name}" differs' in differs.stdout + differs.stderr
    vktrail("trim", trace, "--frames", "2", "-o", trimmed)
    assert verifies(trimmed)


@pytest.mark.vulkan14
def test_mappings_can_be_placed(tmp_path):
    trace = tmp_path / "a.vkt"
    name, folder = _test_layer("placed")
    output = capture(trace, work("placed"), "--checksums", gpu="lavapipe26",
                     env={"VK_INSTANCE_LAYERS": name, "VK_LAYER_PATH": folder})
    captured = CapturedCases(trace, output)
    assert not losses(trace)
    assert captured.replay("--verify", gpu="lavapipe26")[1] == captured.results
