"""Long and large traces: what they cost in rows and bytes, and that no row is lost for it."""

import pytest

from harness import program, run, vktrail
from scenarios import database_of

HOUR = 216000


def generate(folder, name, *flags):
    trace = folder / f"{name}.vkt"
    run([program("hour_trace"), trace, *flags])
    return trace, database_of(trace, folder)


@pytest.mark.parametrize("flags", [[], ["--resubmit"], ["--vary"]], ids=" ".join)
def test_repeated_frames_are_stored_once(flags, tmp_path):
    _, shorter = generate(tmp_path, "shorter", "--frames", "300", *flags)
    _, longer = generate(tmp_path, "longer", "--frames", "1300", *flags)
    stored = "SELECT count(*) FROM pattern_events"
    assert longer.value(stored) == shorter.value(stored)
    assert longer.value("SELECT count(*) FROM layout_history") == 1300 * 100
    for_each_frame = (longer.path.stat().st_size - shorter.path.stat().st_size) / 1000
    assert for_each_frame * HOUR < 200e6
    assert not longer("SELECT message FROM findings WHERE kind NOT LIKE 'barrier-%'")


@pytest.mark.parametrize("flags", [[], ["--resubmit"], ["--vary"]], ids=" ".join)
def test_every_event_keeps_its_own_call(flags, tmp_path):
    trace, db = generate(tmp_path, "a", "--frames", "100", *flags)
    calls = {call["call"]: call for call in vktrail("dump", trace).json_lines}
    rows = db("SELECT seq, frame, call, command FROM history ORDER BY seq")
    assert [seq for seq, *_ in rows] == list(range(1, len(rows) + 1))
    for _, frame, call, command in rows:
        assert calls[call]["name"] == command
        is_resubmitted = "--resubmit" in flags and command.startswith("vkCmd")
        assert calls[call]["frame"] == ((frame - 1) % 3 + 1 if is_resubmitted else frame)


def test_layers_and_mips_cost_nothing(tmp_path):
    _, flat = generate(tmp_path, "flat", "--frames", "20")
    _, deep = generate(tmp_path, "deep", "--frames", "20", "--layers", "2048")
    assert deep.path.stat().st_size < 1.2 * flat.path.stat().st_size
    assert deep("""SELECT count(*), max(mip), max(layer) FROM layout_history
                   WHERE image_name = 'target 9' AND frame = 20""") == [(2 * 15 * 2048, 14, 2047)]


def test_one_image_is_found_by_index(tmp_path):
    _, db = generate(tmp_path, "a", "--frames", "300", "--resources", "500")
    for condition in ("image_name = 'target 3'", "image_id = 20", "frame = 7"):
        plan = [row[3] for row in db(f"EXPLAIN QUERY PLAN SELECT * FROM layout_history "
                                     f"WHERE {condition}")]
        assert {step for step in plan if step.startswith("SCAN")} == {"SCAN a"}, plan
