"""The source keeps to the layout of docs/architecture.md."""

import re
from collections import defaultdict

from harness import SOURCE_DIR

MODEL = ["model/calls", "model/device", "model/objects", "model/state", "model/rules"]
LIBRARIES = ["capture", "replay", "analyze", "trim", "diff"]

# What each folder may include besides itself, base/ and format/. The longest match counts.
MAY_INCLUDE = {
    "base": [],
    "format": [],
    "model/calls": [],
    "model/device": ["model/calls"],
    "model/objects": ["model/calls", "model/device"],
    "model/state": ["model/calls", "model/device", "model/objects"],
    "model/rules": MODEL,
    "capture": ["model/calls", "model/device", "model/objects/address_map.h"],
    "replay": MODEL,
    "replay/preflight": MODEL,
    "analyze": MODEL,
    "trim": [*MODEL, "replay", "analyze"],
    "diff": [*MODEL, "replay", "analyze"],
    "gui": [*MODEL, *LIBRARIES],
    "cli": [*MODEL, *LIBRARIES],
}
TOP_FOLDERS = sorted({folder.split("/")[0] for folder in MAY_INCLUDE})

INCLUDE = re.compile(r'^\s*#\s*include\s+["<]([^">]+)', re.M)
COMMENT = re.compile(r"/\*.*?\*/", re.S)
TYPE_DEFINITION = re.compile(r"""
      \b(?:struct|union|enum)\ (vkt_\w+)\s*\{
    | ^\}\ (vkt_\w+);
    | ^typedef\ (?!(?:struct|union)\ vkt_\w+\ vkt_\w+;)[^{;]*?[ *](vkt_\w+)(?:;|\)?\(|\[)
""", re.M | re.X)


def sources(*folders):
    for folder in folders:
        for path in sorted((SOURCE_DIR / folder).rglob("*")):
            if path.suffix in (".c", ".h", ".inc"):
                yield str(path.relative_to(SOURCE_DIR)), COMMENT.sub("", path.read_text())


def is_within(path, folders):
    return path.startswith(tuple(f"{folder}/" for folder in folders))


def may_include(path, header):
    if not is_within(header, [*TOP_FOLDERS, "tests", "samples", ".."]):
        return True
    home = max((folder for folder in MAY_INCLUDE if is_within(path, [folder])), key=len)
    shared = ["base"] if home == "base" else ["base", "format"]
    return header in MAY_INCLUDE[home] or is_within(header, [home, *shared, *MAY_INCLUDE[home]])


def types_defined(text):
    return {"".join(groups) for groups in TYPE_DEFINITION.findall(text)}


def test_includes_point_only_up():
    includes = [(path, header) for path, text in sources(*TOP_FOLDERS)
                for header in INCLUDE.findall(text)]
    assert ("cli/diff.c", "diff/suite.h") in includes
    assert [pair for pair in includes if not may_include(*pair)] == []


def test_no_type_name_is_defined_twice():
    homes = defaultdict(list)
    for path, text in sources(*TOP_FOLDERS, "samples", "tests"):
        for name in types_defined(text):
            homes[name].append(path)
    assert homes["vkt_record"] == ["format/codec/record.h"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_each_kind_of_breach_would_be_seen():
    for path, header in [
        ("base/map.c", "format/codec/record.h"), ("model/calls/a.c", "model/objects/objects.h"),
        ("capture/work/a.c", "model/state/a.h"), ("replay/a.c", "analyze/a.h"),
        ("replay/preflight/a.c", "replay/adapt/adapter.h"), ("diff/a.c", "cli/terminal.h"),
        ("trim/a.c", "../cli/a.h"),
    ]:
        assert not may_include(path, header)
    assert types_defined("""
struct vkt_tagged {
typedef struct {
} vkt_untagged;
enum vkt_flags {
typedef VKT_ARRAY(vkt_element) vkt_array;
typedef bool vkt_function(vkt_parameter *parameter);
typedef void (*vkt_pointer)(void);
typedef struct vkt_opaque vkt_opaque;
""") == {"vkt_tagged", "vkt_untagged", "vkt_flags", "vkt_array", "vkt_function", "vkt_pointer"}
