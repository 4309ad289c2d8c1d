"""The `analyze` command: its output, its files and its exit codes."""

import shutil

import pytest

from harness import program, run
from scenarios import ANALYZER, Database, analyze, trace_of

SCRIPTS = {
    "error": "image a\nclear a GENERAL\nrun\n",
    "warning": "image a\nbarrier a UNDEFINED GENERAL\nread a GENERAL\nrun\n",
    "note": "image a\nbarrier a UNDEFINED GENERAL\nbarrier a GENERAL TRANSFER_DST\nrun\n",
}


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    return {worst: trace_of(folder, script, worst) for worst, script in SCRIPTS.items()}


@pytest.mark.parametrize("worst, flags, status", [
    ("error", [], 0), ("error", ["--fail-on", "error"], 1), ("error", ["--fail-on", "warning"], 1),
    ("warning", ["--fail-on", "error"], 0), ("warning", ["--fail-on", "warning"], 1),
    ("note", ["--fail-on", "warning"], 0)])
def test_fail_on(traces, worst, flags, status, tmp_path):
    result = analyze(traces[worst], "-o", tmp_path / "a.db", *flags, expect=status)
    assert f': {worst}: image "a"' in result.stdout and not result.stderr
    assert Database(tmp_path / "a.db").column(
        "SELECT severity FROM findings WHERE kind NOT LIKE 'barrier-%'") == [worst]


def test_bad_threshold_is_bad_usage(traces):
    assert "error" in analyze(traces["note"], "--fail-on", "never", expect=2).stderr


@pytest.mark.parametrize("name, database", [
    ("my game é.vkt", "my game é.db"), ("plain", "plain.db"), ("file:a?b.vkt", "file:a?b.db")])
def test_default_name_and_what_the_database_knows(traces, name, database, tmp_path):
    shutil.copy(traces["error"], tmp_path / name)
    (tmp_path / database).write_text("an older database")
    analyze(name, cwd=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, database])
    db = Database(tmp_path / database)
    info = dict(db("SELECT * FROM info"))
    assert info["trace_path"] == str((tmp_path / name).resolve())
    assert info["schema_version"] == db.value("PRAGMA user_version") == 2
    assert info["program"].endswith("scenario") and info["complete"]


def test_same_trace_gives_the_same_bytes(traces, tmp_path):
    for name in ("a.db", "b.db"):
        analyze(traces["error"], "-o", tmp_path / name)
    assert (tmp_path / "a.db").read_bytes() == (tmp_path / "b.db").read_bytes()


def test_never_replaces_a_trace(traces, tmp_path):
    victim = shutil.copy(traces["note"], tmp_path / "a.vkt")
    for trace in (victim, traces["error"]):
        assert "is a trace" in analyze(trace, "-o", victim, expect=2).stderr
    assert victim.read_bytes() == traces["note"].read_bytes()


@pytest.mark.parametrize("output", [".", "missing/a.db", "/dev/null"])
def test_unwritable_output(traces, output, tmp_path):
    result = analyze(traces["note"], "-o", output, cwd=tmp_path, expect=2)
    assert "cannot write" in result.stderr and len(result.stderr.splitlines()) == 1


def test_full_disk_keeps_the_old_database(traces, tmp_path):
    (tmp_path / "a.db").write_text("old")
    result = run(["prlimit", "--fsize=20000", ANALYZER, "analyze", traces["note"], "-o", "a.db"],
                 cwd=tmp_path, expect=2)
    assert "cannot write" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_cut_trace_gives_one_warning_and_what_it_holds(tmp_path):
    trace = tmp_path / "a.vkt"
    run([program("hour_trace"), trace, "--frames", "1500"])
    trace.write_bytes(trace.read_bytes()[:trace.stat().st_size * 2 // 3])
    assert analyze(trace, "--fail-on", "warning").stderr.count("warning") == 1
    db = Database(tmp_path / "a.db")
    assert not db.value("SELECT value FROM info WHERE key = 'complete'")
    assert 0 < db.value("SELECT count(*) FROM frames WHERE complete") < 1500
    assert db.value("SELECT count(*) FROM never_freed") == 50


def test_names_stay_text(tmp_path):
    name = "');DROP--{cause}%s\x1b[2J\"é\udcff"
    trace = trace_of(tmp_path, f"image {name}\nlabel {name}\nclear {name} GENERAL\nend-label\nrun")
    assert "\x1b" not in analyze(trace).stdout
    (finding,) = analyze(trace, "--json").json["findings"]
    shown = name.replace("\udcff", "\ufffd")
    assert finding["object_name"] == shown and finding["message"].count(shown) == 2


def test_notes_are_cut_short_unless_all_are_asked_for(tmp_path):
    trace = trace_of(tmp_path, "".join(SCRIPTS["note"].replace(" a", f" a{n}") for n in range(12)))
    assert analyze(trace).stdout.count(": note: ") == 10
    assert analyze(trace, "--all").stdout.count(": note: ") == 12
    assert analyze(trace, "--json").json["notes"] == 12
