"""Real programs: no false finding, the manual's queries, and trimmed traces."""

import re

import pytest

from harness import SOURCE_DIR, capture, captured, lavapipe14, program, real_programs, run, vktrail
from scenarios import database_of, trace_of

QUERIES = re.findall(r"```sql\n(.*?)```", (SOURCE_DIR / "docs/database.md").read_text(), re.DOTALL)

# What each program really does wrong, as (kind, VUID).
TRUE_FINDINGS = {
    # To give a texture mips, Mesa copies its level 0 to a new image, even where nothing wrote it.
    # docs/hazards.md lists the races.
    "zink": {("read-undefined", None), ("hazard-write-after-read", None),
             ("hazard-read-after-write", None)},
    "vkcube": {("host-write-in-flight", None)},
    "gears": {("hazard-read-after-write", None), ("hazard-write-after-write", None)},
    # FFmpeg 7 names a source family for an exclusive image, and no destination.
    "ffmpeg": {("invalid-usage", "VUID-VkImageMemoryBarrier2-image-09118"),
               ("hazard-write-after-write", None)},
}


def faults(db):
    return set(db("SELECT kind, vuid FROM findings WHERE severity != 'note'"))


@pytest.mark.parametrize("name", real_programs())
def test_no_false_finding(name, tmp_path):
    db = database_of(captured(name).trace, tmp_path)
    assert faults(db) <= TRUE_FINDINGS.get(name, set()), db.column("SELECT message FROM findings")
    assert db.value("SELECT count(*) FROM uses WHERE cause = 'descriptor'")
    assert not db("""SELECT * FROM (
                       SELECT old_layout, lag(new_layout) OVER (
                         PARTITION BY image_id, aspect, mip, layer ORDER BY seq) AS before
                       FROM layout_history) WHERE old_layout != before""")


@pytest.mark.parametrize("name", real_programs())
def test_trimmed_history_is_a_slice_of_the_full_one(name, tmp_path):
    trace = captured(name).trace
    full = database_of(trace, tmp_path)
    first = full.value("SELECT max(frame) FROM frames WHERE complete") // 2 + 1
    vktrail("trim", trace, "--frames", f"{first}-{first + 1}", "-o", tmp_path / "part.vkt")
    part = database_of(tmp_path / "part.vkt", tmp_path)
    assert faults(part) <= faults(full), part.column("SELECT message FROM findings")
    layouts = """SELECT frame, call, image_id, aspect, mip, layer, old_layout, new_layout, cause
                 FROM layout_history WHERE frame BETWEEN ? AND ? ORDER BY seq, aspect, mip, layer"""
    assert part(layouts, 0, first + 1) == full(layouts, first, first + 1)
    owners = "SELECT frame, call, resource_id, from_family, to_family, cause FROM ownership_history"
    assert set(part(owners)) <= set(full(owners))


@pytest.fixture(scope="module")
def faulty_sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    capture(folder / "a.vkt", [program("framegraph"), "--headless", "--frames", "6",
                               "--size", "64x64", "--variant", "layout-bug"], gpu="mock")
    return database_of(folder / "a.vkt", folder)


@pytest.mark.parametrize("number", range(10))
def test_the_manuals_queries_give_rows_in_the_sqlite_shell(number, faulty_sample):
    assert len(QUERIES) == 10
    assert run(["sqlite3", "-readonly", faulty_sample.path, QUERIES[number]]).stdout.strip()


@pytest.mark.parametrize("gpu, names", [
    ("lavapipe", "recycled alias-large-first alias-small-first alias-bit-images alias-transients "
                 "linear-image linear-mips-and-layers linear-readback write-before-event "
                 "write-before-semaphore polling queries timeline-ring secondaries threads"),
    ("fake-amd", "ownership-transfers concurrent-sharing wait-before-signal multisampled"),
    ("swiftshader", "update-after-bind multi-planar linear-planes"),
    pytest.param(lavapipe14(), "sparse-buffer sparse-opaque-image sparse-tiled-image disjoint "
                               "host-image-copy local-read shader-objects",
                 marks=pytest.mark.vulkan14(headers=309)),
])
def test_no_finding_in_the_correct_test_programs(gpu, names, tmp_path):
    capture(tmp_path / "a.vkt", [program("cases"), *names.split()], gpu=gpu)
    db = database_of(tmp_path / "a.vkt", tmp_path)
    assert not faults(db), db.column("SELECT message FROM findings")
    if "host-image-copy" in names:
        assert db("SELECT * FROM layout_history WHERE cause = 'host'")


def test_trimmed_trace_keeps_the_faults_that_began_before_it(tmp_path):
    trace = trace_of(tmp_path, """
        memory m
        image a in=m
        image b in=m
        image never
        barrier never UNDEFINED GENERAL
        barrier a UNDEFINED GENERAL
        clear a GENERAL
        barrier b UNDEFINED GENERAL
        clear b GENERAL
        run
        read b GENERAL
        read a GENERAL
        read never GENERAL
        run
        """, gpu="lavapipe")
    vktrail("trim", trace, "--frames", "2-2", "-o", tmp_path / "part.vkt")
    query = "SELECT kind, severity, object_name, call FROM findings WHERE kind NOT LIKE 'barrier-%'"
    found = database_of(tmp_path / "part.vkt", tmp_path)(query)
    assert found == database_of(trace, tmp_path)(query) and len(found) == 3
