"""vktrail diff stays quiet about what is harmless, and names exactly what was planted."""

import sqlite3

import pytest
from harness import REAL_PROGRAMS, capture, captured, program, real_programs, shared, vktrail
from harness.diffs import compare, named, sample_trace


def assert_same(baseline, candidate):
    __tracebackhide__ = True
    for case in compare(baseline, candidate), compare(candidate, baseline):
        assert case["differences"] + case["improvements"] == []


@pytest.mark.parametrize("change", [
    {"take": 2},
    {"variant": "threads"},
    {"variant": "creation-order"},
    {"variant": "offsets"},
    {"variant": "swapchain-order"},
    {"frames": 1},
    {"frames": 2},
    {"frames": 25},
    {"gpu": "swiftshader"},
    {"variant": "threads,offsets,swapchain-order", "frames": 13, "gpu": "swiftshader"},
], ids=str)
def test_a_harmless_change_is_no_difference(change):
    assert_same(sample_trace(), sample_trace(**change))


@pytest.mark.parametrize("variant", ["", "unnamed,"])
def test_swapchain_images_and_unnamed_resources_match_on_any_driver(variant):
    assert_same(sample_trace(f"{variant}threads", window=True),
                sample_trace(f"{variant}creation-order,swapchain-order,offsets", frames=3,
                             gpu="swiftshader", window=True))


REGRESSIONS = {
    "extra-image": [("resource-added", "extra")],
    "resized": [("resource-resized", "bloom")],
    "reformatted": [("resource-reformatted", "bloom")],
    "other-layout": [("layout-sequence", "bright")],
    "extra-transitions": [("transitions", "sky")],
    "extra-barriers": [("barriers", "mesh")],
    "new-alias": [("alias-pair", "bloom"), ("alias-pair", "bright"), ("barriers", None)],
    "ownership-transfer": [("ownership-transfer", "mesh")],
    "more-memory": [("peak-memory", None)],
    "leak": [("leak", "particles")],
    "finding": [("new-finding", "bright")],
}


@pytest.mark.parametrize("variant", REGRESSIONS)
def test_a_regression_is_named_exactly_among_harmless_changes(variant):
    case = compare(sample_trace("creation-order,offsets", frames=13), sample_trace(variant))
    assert named(case["differences"]) == REGRESSIONS[variant]
    assert not case["improvements"]
    assert all(each["candidate"]["call"] for each in case["differences"])


@pytest.mark.parametrize("variant", REGRESSIONS)
def test_a_regression_is_found_without_debug_names(variant):
    case = compare(sample_trace("unnamed"), sample_trace(f"unnamed,{variant}"))
    assert {each["kind"] for each in case["differences"]} == set(dict(REGRESSIONS[variant]))


def test_a_difference_names_subresources_labels_and_calls_on_both_sides():
    traces = {"baseline": sample_trace(), "candidate": sample_trace("other-layout")}
    [difference] = compare(*traces.values())["differences"]
    for side, layout in ("baseline", "SHADER_READ_ONLY_OPTIMAL"), ("candidate", "GENERAL"):
        place = difference[side]
        rows = sqlite3.connect(traces[side].with_suffix(".db")).execute(
            "SELECT layout, label FROM history WHERE kind = 'transition' AND frame = ? AND call = ?"
            " AND resource_id = ?", (place["frame"], place["call"], place["resource_id"]))
        assert rows.fetchall() == [(f"VK_IMAGE_LAYOUT_{layout}", place["label"])]
        assert "blur x" in place["label"]
    [difference] = compare(sample_trace(), sample_trace("extra-transitions"))["differences"]
    assert difference["subresources"] == "color, mip 2, layer 3"
    assert difference["message"] == "2 layout transitions in a frame, where it had 0"


@pytest.mark.parametrize("variant, differences, improvements", [
    ("extra-image", [("resource-removed", "extra")], []),
    ("extra-transitions", [("transitions", "sky")], []),
    ("finding", [], [("fixed-finding", "bright")]),
    ("leak", [], [("leak", "particles")]),
    ("extra-barriers", [], [("barriers", "mesh")]),
    ("more-memory", [], []),
])
def test_undoing_a_regression(variant, differences, improvements):
    case = compare(sample_trace(variant), sample_trace())
    assert (named(case["differences"]), named(case["improvements"])) == (differences, improvements)


@pytest.mark.parametrize("frames", [2, 30])
def test_old_faults_are_no_news_in_a_run_of_another_length(frames):
    faults = "leak,finding,extra-barriers"
    assert_same(sample_trace(faults), sample_trace(faults, frames=frames))


def test_a_database_stands_for_its_trace(tmp_path):
    baseline = tmp_path / "baseline.db"
    baseline.write_bytes(sample_trace().with_suffix(".db").read_bytes())
    candidate = tmp_path / "candidate.vkt"
    candidate.write_bytes(sample_trace("resized").read_bytes())
    case = compare(baseline, candidate, gpu="none", env={"TMPDIR": str(tmp_path)})
    assert named(case["differences"]) == REGRESSIONS["resized"]
    assert sorted(tmp_path.iterdir()) == [baseline, candidate]


def test_a_trace_that_was_cut_short_is_compared_as_far_as_it_goes(tmp_path):
    cut = tmp_path / "cut.vkt"
    cut.write_bytes(sample_trace(frames=25).read_bytes()[:-20])
    result = vktrail("diff", sample_trace(), cut)
    assert len(result.stderr.splitlines()) == 1 and "warning" in result.stderr
    assert "note: the candidate is incomplete" in result.stdout


def test_trimmed_traces_compare_with_each_other_and_with_whole_ones(tmp_path):
    for name, variant, frames in ("a", "", "4-7"), ("b", "", "6-10"), ("c", "other-layout", "5-8"):
        vktrail("trim", sample_trace(variant), "--frames", frames, "-o", tmp_path / f"{name}.vkt")
    assert_same(tmp_path / "a.vkt", tmp_path / "b.vkt")
    assert_same(sample_trace(), tmp_path / "b.vkt")
    case = compare(tmp_path / "a.vkt", tmp_path / "c.vkt")
    assert named(case["differences"]) == REGRESSIONS["other-layout"]


def jittery(seed, *changes):
    def make(folder):
        frames = 40 + seed * 7 % 30
        capture(folder / "a.vkt", [program("jittery"), seed, frames, *changes])
        vktrail("analyze", folder / "a.vkt")
    return shared("-".join(["jittery", str(seed), *changes]), make) / "a.db"


@pytest.mark.parametrize("changes", [(), ("unnamed",), ("leak", "memory-leak")], ids=str)
def test_timing_is_no_difference(changes):
    for seed in range(1, 6):
        for other in range(seed):
            assert_same(jittery(other, *changes), jittery(seed, *changes))


@pytest.mark.parametrize("change, kind, resource", [
    ("resized", "resource-resized", "texture 1"),
    ("upload-layout", "layout-sequence", "texture 0"),
    ("periodic-transitions", "transitions", "history 0"),
    ("atlas-each-frame", "transitions", "atlas"),
    ("barriers", "barriers", None),
    ("leak", "leak", "lost"),
    ("slow-leak", "leak", "lost"),
    ("memory-leak", "leak", "device memory"),
])
def test_timing_hides_no_regression(change, kind, resource):
    for seed in range(5):
        [difference] = compare(jittery(seed), jittery(5, change))["differences"]
        assert difference["kind"] == kind
        assert (difference["resource"] or "").startswith(resource or "")


def capture_again(name, folder, *flags):
    real = REAL_PROGRAMS[name]
    capture(folder / "again.vkt", [*real.words, *flags], cwd=folder, witness=folder / "witness",
            **real.options)
    return folder / "again.vkt"


@pytest.mark.parametrize("name", real_programs("vkcube", "gears", "zink", "ffmpeg", "supertuxkart"))
def test_two_captures_of_a_real_program_are_the_same(name, tmp_path):
    assert_same(captured(name).trace, capture_again(name, tmp_path))


@pytest.mark.games
def test_another_track_differs(tmp_path):
    other = capture_again("supertuxkart", tmp_path, "--track=hacienda")
    kinds = {each["kind"] for each in compare(captured("supertuxkart").trace, other)["differences"]}
    assert {"resource-added", "resource-removed"} <= kinds
