"""The analyzer and trim follow an address whose source is known."""

import contextlib
import sqlite3

import pytest
from harness import capture, program, replay, vktrail


@pytest.fixture(scope="module")
def captured(tmp_path_factory):
    trace = tmp_path_factory.mktemp("followed") / "a.vkt"
    return trace, capture(trace, [program("address_cases"), "known-sources"])


def query(trace, sql):
    with contextlib.closing(sqlite3.connect(trace.with_suffix(".db"))) as connection:
        return connection.execute(sql).fetchall()


def test_buffers_get_histories_and_hazards(captured):
    trace, _ = captured
    vktrail("analyze", trace, gpu="none")
    assert set(query(trace, """SELECT resource_name, kind FROM history
                               WHERE command = 'vkCmdDispatch' AND kind != 'finding'""")) == {
        (name, kind) for name in ("ordered", "raced") for kind in ("read", "write")}
    assert set(query(trace, "SELECT kind, object_name FROM findings")) == {
        ("hazard-read-after-write", "raced"), ("hazard-write-after-write", "raced")}


def test_trim_keeps_them(captured, tmp_path):
    trace, output = captured
    vktrail("trim", trace, "--frames", "2-last", "-o", tmp_path / "cut.vkt")
    replay(tmp_path / "cut.vkt", gpu="fake-amd", witness=tmp_path)
    assert (tmp_path / "results.txt").read_text().split() == [value for _, value in output.results]
