"""trim follows the addresses whose source is known."""

from harness import capture, program, replay, vktrail


def test_a_buffer_that_no_shader_reaches_is_left_out(tmp_path):
    full, trimmed = tmp_path / "full.vkt", tmp_path / "trimmed.vkt"
    # Without --checksums: the hash of what frame 1 wrote falls in frame 2, and needs every buffer.
    results = capture(full, [program("address_cases"), "known-sources"]).results
    vktrail("trim", full, "--frames", "2-last", "-o", trimmed)
    calls = vktrail("dump", "--notes", trimmed).json_lines
    names = {call["args"]["pNameInfo"]["objectHandle"]: call["args"]["pNameInfo"]["pObjectName"]
             for call in calls if call["name"] == "vkSetDebugUtilsObjectNameEXT"}
    kept = {names[call["args"]["buffer"]] for call in calls if call["name"] == "vktBufferContents"}
    assert kept == {"ordered", "raced"}
    replay(trimmed, witness=tmp_path / "seen")
    assert (tmp_path / "seen/results.txt").read_text().split() == [results[-1][1]]
