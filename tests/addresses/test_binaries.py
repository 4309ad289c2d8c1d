"""A program gives its SPIR-V under capture, though it has what only its driver could read."""

import pytest
from harness import capture, lavapipe14, program, run, vktrail
from harness.cases import CapturedCases, labelled_results

COMPILE_REQUIRED, BINARY_MISSING, INITIALIZATION_FAILED = 1000297000, 1000483000, -3


def said(output, *words):
    return [line for line in output.stdout.splitlines() if line.startswith(words)]


@pytest.mark.vulkan14
def test_shader_binaries_hold_spirv(tmp_path):
    command, trace = [program("address_cases"), "shader-binaries"], tmp_path / "a.vkt"
    options = {"gpu": "lavapipe26", "env": {"SHADER_CACHE": str(tmp_path / "driver's")}}
    alone = run(command, **options)
    portable = CapturedCases(trace, capture(trace, command, **options))
    assert said(portable.output, "cached") == ["cached binary not taken"]
    assert said(portable.output, "uuid") != said(alone, "uuid")
    assert "BINARY_EXT\"," not in vktrail("dump", trace).stdout
    output, results = portable.replay(gpu="fake-amd@lavapipe26", validation="newest")
    assert results == labelled_results(alone) and not output.validation_errors, output.stdout


@pytest.mark.vulkan14(headers=309)
def test_a_cache_that_was_filled_under_capture_works_under_capture(tmp_path):
    command = [program("address_cases"), "shader-binaries"]
    options = {"gpu": lavapipe14(), "env": {"SHADER_CACHE": str(tmp_path / "layer's")}}
    capture(tmp_path / "a.vkt", command, **options)
    assert said(capture(tmp_path / "b.vkt", command, **options), "cached") == [
        "cached binary taken"]
    assert said(run(command, **options), "cached") == ["cached binary not taken"]


@pytest.mark.parametrize("name, lines", [
    ("identifiers", [f"alone {COMPILE_REQUIRED} -", f"four {COMPILE_REQUIRED} x---",
                     f"alone {COMPILE_REQUIRED} -", f"four {COMPILE_REQUIRED} x-xx"]),
    pytest.param("pipeline-binaries",
                 [f"binary {BINARY_MISSING} -", *[f"binary {INITIALIZATION_FAILED} -"] * 2],
                 marks=pytest.mark.vulkan14),
    ("old-extension", []),
])
def test_the_trace_replays_on_a_driver_without_the_extension(name, lines, tmp_path):
    trace = tmp_path / "a.vkt"
    captured = CapturedCases(trace, capture(trace, [program("address_cases"), name], gpu="mock"))
    assert said(captured.output, "alone", "four", "binary") == lines
    # Its flags need maintenance5.
    newer = {"gpu": "lavapipe26", "validation": "newest"} if name == "pipeline-binaries" else {}
    output, results = captured.replay("--json", **{"validation": "debian", **newer})
    assert not output.validation_errors and not output.json["cautions"], output.stdout
    expected = labelled_results(run([program("address_cases"), "plain"]))
    assert [value for _, value in results] == [value for _, value in expected]
    vktrail("analyze", trace, gpu="none")
