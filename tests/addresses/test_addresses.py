"""Programs that keep device addresses in any form replay exactly, whole and trimmed."""

import pytest
from harness import capture, lavapipe14, program, replay, vktrail
from harness.cases import CapturedCases

# Another run of the same fake GPU would give the same addresses, and prove nothing.
ELSEWHERE = {"VKT_FAKE_GPU_FIRST_ADDRESS": "0x50000000"}
KEPT, TRANSLATED = "kept addresses", "device addresses"


def capture_own(folder, *names, **options):
    trace = folder / "cases.vkt"
    command = [program("address_cases"), *names]
    return CapturedCases(trace, capture(trace, command, "--checksums", **options))


def assert_exact(captured, gpu, env=None, **options):
    __tracebackhide__ = True
    output, results = captured.replay("--verify", "--json", gpu=gpu, env=ELSEWHERE | (env or {}),
                                      **options)
    assert results == captured.results
    assert not output.validation_errors, output.stdout
    assert not output.json["cautions"]
    return output.json


@pytest.mark.parametrize("gpu, other, trimmer", [("lavapipe", "fake-nvidia", "lavapipe"),
                                                 ("fake-nvidia", "lavapipe", "fake-amd")])
def test_any_form_whole_and_trimmed_at_every_frame(gpu, other, trimmer, tmp_path):
    captured = capture_own(tmp_path, "forms", gpu=gpu)
    summary = assert_exact(captured, gpu, validation="debian")
    assert summary["checksums"] >= 4
    assert "translate device addresses" in str(summary["adaptations"])
    assert_exact(captured, other)
    for first in range(2, summary["frames"] + 1):
        trimmed, seen = tmp_path / f"{first}.vkt", tmp_path / f"seen-{first}"
        vktrail("trim", captured.trace, "--frames", f"{first}-last", "-o", trimmed, gpu=trimmer)
        replay(trimmed, "--verify", gpu=(gpu, other)[first % 2], witness=seen, env=ELSEWHERE)
        hashes = (seen / "results.txt").read_text().split()
        assert hashes and hashes == [value for _, value in captured.results][-len(hashes):]


@pytest.mark.vulkan14
def test_any_form_on_a_current_driver(tmp_path):
    assert_exact(capture_own(tmp_path, "forms"), "lavapipe26", validation="newest")


def test_a_driver_that_can_gives_the_same_addresses(tmp_path):
    def offered(how, **more):
        return {"gpu": "fake-nvidia", "env": {"VKT_FAKE_GPU_CAPTURE_REPLAY": how, **more}}

    def subjects(summary):
        return {item["subject"] for item in summary["adaptations"]} & {KEPT, TRANSLATED}

    captured = capture_own(tmp_path, "forms", **offered("1"), validation="debian")
    assert not captured.output.validation_errors, captured.output.stdout
    assert subjects(assert_exact(captured, **offered("1"), validation="debian")) == {KEPT}
    trimmed = tmp_path / "trimmed.vkt"
    vktrail("trim", captured.trace, "--frames", "3-last", "-o", trimmed, **offered("1"))
    assert subjects(replay(trimmed, "--verify", "--json", **offered("1")).json) == {KEPT}

    captured = capture_own(tmp_path, "in-flight", "freed-memory", **offered("1"))
    assert subjects(assert_exact(captured, **offered("1"))) == {KEPT}
    for options in (offered("refuse"), offered("ignore"), {"gpu": "lavapipe"},
                    offered("1", VKTRAIL_TRANSLATE_ADDRESSES="1")):
        assert subjects(assert_exact(captured, **options)) == {TRANSLATED}


def test_data_that_only_looks_like_an_address_stays(tmp_path):
    captured = capture_own(tmp_path, "identity-matrix", gpu="fake-nvidia",
                           env={"VKT_FAKE_GPU_FIRST_ADDRESS": "0x3c000000"})
    assert "address" not in str(assert_exact(captured, "lavapipe")["adaptations"])


def test_an_alignment_that_cannot_be_kept_is_a_caution(tmp_path):
    trace = capture_own(tmp_path, "barely-aligned", gpu="mock").trace
    cautions = replay(trace, "--check", "--json").json["cautions"]
    assert "address alignment" in [item["subject"] for item in cautions]


def test_buffers_that_come_and_go(tmp_path):
    captured = capture_own(tmp_path, "in-flight", "freed-memory")
    assert_exact(captured, "fake-amd")
    assert_exact(captured, "swiftshader")  # which has no 64-bit integers


def test_inline_code_in_a_library(tmp_path):
    assert_exact(capture_own(tmp_path, "library"), "lavapipe")


@pytest.mark.vulkan14(headers=309)
def test_a_shader_object(tmp_path):
    assert_exact(capture_own(tmp_path, "shader-object", gpu=lavapipe14()), lavapipe14())
