"""Frames that never repeat: what is kept as spans, and what stays complete."""

import contextlib
import shutil
import signal
import sqlite3

import pytest

from harness import SOURCE_DIR, VKTRAIL, capture, program, vktrail
from harness.process import start, wait_until
from scenarios import Database, analyze, history_of, trace_of

GOLDEN = SOURCE_DIR / "tests/golden"
NOT_READS = "SELECT * FROM history WHERE kind != 'read' ORDER BY seq"
READS = "SELECT * FROM uses WHERE access = 'read' ORDER BY seq"


def engine(folder, *arguments, name="run", seed=1):
    trace = folder / f"{name}.vkt"
    capture(trace, [program("bench_engine"), *arguments], gpu="mock", env={"BENCH_SEED": seed})
    return trace


def analyzed(trace, name, *flags):
    analyze(trace, "-o", trace.with_name(f"{name}.db"), *flags)
    return Database(trace.with_name(f"{name}.db"))


@pytest.fixture(scope="module")
def streaming(tmp_path_factory):
    trace = engine(tmp_path_factory.mktemp("streaming"), "streaming", 40, 300, 200, 1, 2)
    return trace, analyzed(trace, "spans"), analyzed(trace, "whole", "--frames", "all")


def test_spans_hold_exactly_the_reads_that_have_no_events(streaming):
    _, spans, whole = streaming
    assert not whole("SELECT * FROM read_spans")
    for query in (NOT_READS, "SELECT * FROM findings", "SELECT * FROM barrier_history ORDER BY seq",
                  "SELECT id, reads, writes, last_use_frame FROM resource_details"):
        assert spans(query) == whole(query)
    left_out = set(whole(READS)) - set(spans(READS))
    assert set(spans(READS)) < set(whole(READS)) and len(left_out) > 5000
    assert spans.value("SELECT sum(spanned_reads) FROM frames") == len(left_out)
    assert spans.value("SELECT sum(reads) FROM read_spans") == len(left_out)
    for resource, *span in spans("SELECT * FROM read_spans WHERE resource_id % 8 = 0"):
        assert whole("""SELECT min(seq), max(seq), min(frame), max(frame), count(*),
                               group_concat(DISTINCT kind) FROM history
                        WHERE resource_id = ? AND seq BETWEEN ? AND ?""",
                     resource, *span[:2]) == [(*span, "read")]


def test_chosen_frames_get_every_read_back(streaming):
    trace, spans, whole = streaming
    chosen = analyzed(trace, "chosen", "--frames", "35,last")
    late = "SELECT * FROM history WHERE frame IN (35, 41) ORDER BY seq"
    assert chosen(late) == whole(late) != spans(late)
    assert chosen.column("SELECT frame FROM frames WHERE frame BETWEEN 34 AND 41 "
                         "AND NOT spanned_reads") == [35, 41]
    assert "1-41" in analyze(trace, "--frames", "50", expect=2).stderr


def test_spans_make_no_difference_to_diff(streaming):
    trace, spans, whole = streaming
    other = analyzed(engine(trace.parent, "streaming", 40, 300, 200, 1, 2, name="b", seed=2), "b")
    more = analyzed(engine(trace.parent, "streaming", 40, 300, 200, 1, 5, name="c"), "c")
    vktrail("diff", whole.path, spans.path)
    vktrail("diff", spans.path, other.path)
    assert "19 in a frame" in vktrail("diff", spans.path, more.path, expect=1).stdout


def test_a_transient_heap_keeps_every_pair_and_write_in_few_rows(tmp_path):
    images, frames, places = 40, 12, 4
    db = analyzed(engine(tmp_path, "aliasing", images, frames, places), "a")
    overlapping = db("""SELECT a.resource_id, b.resource_id FROM bindings a JOIN bindings b
                        ON a.memory_id = b.memory_id AND a.offset = b.offset
                        AND b.bound_call BETWEEN a.bound_call + 1 AND a.unbound_call""")
    assert len(overlapping) == frames * images * (images // places - 1) // 2
    assert sorted(db("SELECT a_id, b_id FROM alias_pairs")) == sorted(overlapping)
    assert sorted(db("SELECT writer_id, victim_id FROM alias_history")) == sorted(
        overlapping + [pair[::-1] for pair in overlapping])
    assert db.value("SELECT count(*) FROM alias_lists") * frames <= len(overlapping)
    assert db.value("SELECT count(*) FROM pattern_events") < db.value(
        "SELECT count(*) FROM events") / 2


def test_a_large_array_costs_what_changes_in_it(tmp_path):
    textures, frames = 1000, 5
    db = analyzed(engine(tmp_path, "bindless", textures, 10, 50, frames, 20, 1), "a",
                  "--frames", "all")
    reads = db.column("""SELECT count(*) FROM uses WHERE cause = 'descriptor' AND layout NOT NULL
                         GROUP BY frame ORDER BY frame""")
    assert len(reads) == frames and reads[0] > 0.8 * textures
    assert all(80 < count <= 100 for count in reads[1:]), "a frame rewrites 100 descriptors"


def test_barriers_keep_their_masks(tmp_path):
    db = analyzed(engine(tmp_path, "aliasing", 2, 1, 2), "a")
    assert db("""SELECT count(DISTINCT call), count(resource_id), src_stages, dst_access
                 FROM barrier_history GROUP BY 3, 4""") == [
        (6, 6, "VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT",
         "VK_ACCESS_2_MEMORY_READ_BIT|VK_ACCESS_2_MEMORY_WRITE_BIT")]
    db = history_of(tmp_path, "barrier\nrun\n")
    assert db("SELECT resource_id FROM barrier_history") == [(None,)]


def test_an_interrupted_analysis_prints_what_it_has_found(tmp_path):
    trace = engine(tmp_path, "aliasing", 400, 60, 2)
    process = start([VKTRAIL, "analyze", trace], gpu="none")
    wait_until(lambda: len(list(tmp_path.iterdir())) > 1)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 128 + signal.SIGINT and "interrupted" in errors
    assert "before the analysis stopped, in frame" in output
    assert list(tmp_path.iterdir()) == [trace]


def test_a_limit_still_gives_the_findings_before_it(tmp_path):
    trace = trace_of(tmp_path, """
        image early
        read early GENERAL
        run
        image deep layers=300000
        barrier deep UNDEFINED GENERAL
        run
        """)
    result = analyze(trace, "--json", expect=2)
    assert "which is the limit" in result.stderr
    assert (result.json["database"], result.json["stopped_in_frame"]) == (None, 2)
    assert "layout-mismatch" in [each["kind"] for each in result.json["findings"]]


@pytest.mark.parametrize("schema", [1, 2])
def test_copies_open_and_compare_with_either_schema(schema, tmp_path):
    original = tmp_path / "original.db"
    if schema == 1:
        shutil.copy(GOLDEN / "sample.db", original)
    else:
        analyze(GOLDEN / "sample.vkt", "-o", original)
    with contextlib.closing(sqlite3.connect(original)) as source:
        source.execute("VACUUM INTO ?", [str(tmp_path / "vacuumed.db")])
        with contextlib.closing(sqlite3.connect(tmp_path / "backup.db")) as backup:
            source.backup(backup)
    vktrail("diff", tmp_path / "vacuumed.db", GOLDEN / "sample.db")
    vktrail("diff", GOLDEN / "sample.db", tmp_path / "backup.db")
