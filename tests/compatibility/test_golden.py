"""What released versions wrote must open, whole, in this one. See tests/golden/README.md."""

import contextlib
import functools
import json
import lzma
import re
import shutil
import sqlite3

import pytest

from harness import BUILD_DIR, SOURCE_DIR, assert_same_image, replay, vktrail

GOLDEN = SOURCE_DIR / "tests/golden"
TRACES = ["sample", "trimmed", "killed"]

# The public views, with the columns of schema 1. A finding's message may be reworded.
VIEWS = {
    "resources": "id, type, name, format, width, height, depth, mips, layers, size, created_call,"
                 " destroyed_call",
    "bindings": "resource_id, memory_id, offset, size, bound_call, unbound_call",
    "layout_history": "frame, call, queue_family, image_id, image_name, aspect, mip, layer,"
                      " old_layout, new_layout, cause",
    "ownership_history": "frame, call, resource_id, resource_name, from_family, to_family, cause",
    "alias_pairs": "memory_id, a_id, a_name, b_id, b_name, offset, size, consistent,"
                   " by_granularity",
    "alias_history": "frame, call, writer_id, writer_name, victim_id, victim_name, offset, size",
    "findings": "kind, vuid, severity, frame, call, count, object_id, object_name",
}


def stem(name):
    """Newer headers give a promoted name without its suffix."""
    return name.removesuffix("_KHR").removesuffix("_EXT").removesuffix("KHR").removesuffix("EXT")


@functools.cache
def values_in_headers(name):
    """Newer headers have a name for what older ones left a number."""
    text = "".join(path.read_text() for path in BUILD_DIR.glob("vulkan-*/vulkan/vulkan_core.h"))
    return {int(value, 0) for value in re.findall(rf"\b{name} = (0x[0-9A-F]+|\d+)", text)}


def assert_holds(new, old, where=""):
    """JSON may gain fields, and nothing else."""
    if isinstance(old, dict):
        for field, value in old.items():
            assert_holds(new[field], value, f"{where}.{field}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    elif isinstance(old, str):
        assert stem(new) == stem(old), where
    elif isinstance(new, str):
        assert old in values_in_headers(new), where
    else:
        assert new == old, where


@pytest.mark.parametrize("name", TRACES)
def test_info_and_dump_say_what_they_said(name):
    info, *calls = map(json.loads, lzma.open(GOLDEN / f"{name}.json.xz"))
    assert_holds(vktrail("info", GOLDEN / f"{name}.vkt", "--json").json, info)
    assert_holds(vktrail("dump", GOLDEN / f"{name}.vkt").json_lines, calls)


@pytest.mark.parametrize("gpu", ["lavapipe", "swiftshader"])
@pytest.mark.parametrize("name", TRACES)
def test_replay_draws_what_was_presented(name, gpu, tmp_path):
    replay(GOLDEN / f"{name}.vkt", "--screenshots", "3", "--output", tmp_path, gpu=gpu)
    # Drivers, and their versions, round and filter differently.
    assert_same_image(tmp_path / "frame-3.png", GOLDEN / "frame-3.png", 8, 0.03)


def rows(database, view):
    with contextlib.closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as connection:
        # Advice on barriers is newer than the golden files.
        older = "WHERE kind NOT LIKE 'barrier-%'" if view == "findings" else ""
        return sorted(connection.execute(f"SELECT {VIEWS[view]} FROM {view} {older}"), key=repr)


def test_a_new_analysis_has_the_old_rows(tmp_path):
    vktrail("analyze", GOLDEN / "sample.vkt", "-o", tmp_path / "new.db", gpu="none")
    assert rows(GOLDEN / "sample.db", "alias_history")
    for view in VIEWS:
        assert rows(tmp_path / "new.db", view) == rows(GOLDEN / "sample.db", view), view


def test_the_old_database_and_config_work_as_a_baseline(tmp_path):
    baseline = shutil.copy(GOLDEN / "sample.db", tmp_path)
    vktrail("diff", baseline, GOLDEN / "sample.vkt", "--config", GOLDEN / "diff.conf", gpu="none")
