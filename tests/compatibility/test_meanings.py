"""Generation stops at a missing row of the tables of meanings, and the rows of structs are true."""

import importlib
import re
import sys

import pytest

from harness import BUILD_DIR, SOURCE_DIR

sys.path.append(str(SOURCE_DIR / "format"))
fields, meaning, meanings, declarations, emitter, commands, structs = (
    importlib.import_module(f"codegen.{name}")
    for name in ("fields", "meaning", "meanings", "declarations", "emitters.meanings",
                 "tables.meanings", "tables.struct_meanings"))
PRODUCT = ("format/codec", "model", "capture", "replay", "analyze", "trim")


@pytest.fixture(scope="module")
def registry():
    paths = BUILD_DIR.glob("vulkan-*/vk.xml")
    return fields.load_registry(max(paths, key=lambda path: path.lstat().st_mtime))


def without(rows, name):
    return [row._replace(names=re.sub(rf"\b{name}\b", "", row.names)) for row in rows]


# Few headers have the last; a pinned command needs its row all the same.
@pytest.mark.parametrize("name", ["vkCmdDraw", "vkSetHdrMetadataEXT",
                                  "vkCmdSetPrimitiveRestartIndexEXT"])
def test_a_command_needs_a_row(registry, monkeypatch, name):
    monkeypatch.setattr(commands, "COMMANDS", without(commands.COMMANDS, name))
    with pytest.raises(declarations.GenerationError, match=f"no row in .* for {name}$"):
        emitter.emit(registry)


def test_a_struct_needs_a_row(registry, monkeypatch):
    name = "VkMemoryDedicatedAllocateInfo"
    monkeypatch.setattr(structs, "STRUCTS", without(structs.STRUCTS, name))
    monkeypatch.setattr(registry, "revision", registry.pinned.revision)
    with pytest.raises(declarations.GenerationError, match=f"no row in .* for {name}$"):
        emitter.emit(registry)


@pytest.mark.parametrize("word, name, message", [
    ("SUBMITS", "vkQueueSubmit2KHR", "vkQueueSubmit2KHR has two rows"),
    ("INERT", "vkLater", "must give a reason"),
])
def test_a_wrong_row_is_refused(registry, monkeypatch, word, name, message):
    row = meaning.Row(meaning.Meaning[word], name)
    monkeypatch.setattr(commands, "COMMANDS", [*commands.COMMANDS, row])
    with pytest.raises(declarations.GenerationError, match=message):
        emitter.emit(registry)


def test_rows_may_name_what_the_headers_lack(registry, monkeypatch):
    before = emitter.emit(registry)
    row = meaning.Row(meaning.Meaning.WAITS, "vkLater")
    struct_row = meaning.StructRow(meaning.StructMeaning.INERT, "VkLater", "it is not there")
    monkeypatch.setattr(commands, "COMMANDS", [*commands.COMMANDS, row])
    monkeypatch.setattr(structs, "STRUCTS", [*structs.STRUCTS, struct_row])
    assert emitter.emit(registry) == before


def stypes_named_in(folders):
    """Without the suffix of an extension, as the code may use any of a struct's names."""
    text = "".join(path.read_text() for folder in folders
                   for path in (SOURCE_DIR / folder).rglob("*.[ch]"))
    return {stem(name) for name in re.findall(r"VK_STRUCTURE_TYPE_\w+", text)}


def stem(stype):
    return re.sub(r"_(KHR|EXT|QCOM)$", "", stype)


def test_the_code_looks_for_a_struct_as_its_row_says(registry):
    anywhere, in_model = stypes_named_in(PRODUCT), stypes_named_in(["model"])
    kinds, wrong = meaning.StructMeaning, []
    for name, row in meanings.struct_rows(registry).items():
        stype = stem(registry.structs[name].stype)
        if (row.meaning is kinds.FOLLOWED and stype not in anywhere
                or row.meaning in (kinds.INERT, kinds.UNFOLLOWED) and stype in in_model):
            wrong.append(f"{name} is {row.meaning.name}")
    assert not wrong
