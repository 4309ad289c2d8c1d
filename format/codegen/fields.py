"""Decides how each member is stored. Fails on whatever it cannot classify."""

import re
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import Iterator, Optional

from .declarations import Command, GenerationError, Member, UnclassifiedError
from .registry import Registry
from .tables import ignored, lengths, unrecorded

# C and window-system types: (encoding, vkt_kind)
SCALARS: dict[str, tuple[str, str]] = {
    "uint8_t": ("u32", "UNSIGNED"), "uint16_t": ("u32", "UNSIGNED"),
    "uint32_t": ("u32", "UNSIGNED"), "uint64_t": ("u64", "UNSIGNED"),
    "size_t": ("u64", "UNSIGNED"), "VkDeviceSize": ("u64", "UNSIGNED"),
    "VkDeviceAddress": ("u64", "UNSIGNED"), "VkSampleMask": ("u32", "UNSIGNED"),
    "int": ("signed", "SIGNED"), "int32_t": ("signed", "SIGNED"), "int64_t": ("signed", "SIGNED"),
    "float": ("raw", "FLOAT"), "double": ("raw", "FLOAT"), "VkBool32": ("u32", "BOOL"),
    "Window": ("u64", "UNSIGNED"), "VisualID": ("u64", "UNSIGNED"),
    "xcb_window_t": ("u32", "UNSIGNED"), "xcb_visualid_t": ("u32", "UNSIGNED"),
    "RROutput": ("u64", "UNSIGNED"),
}


class Shape(Enum):
    """As vkt_shape in reflect.h."""

    VALUE = auto()
    POINTER = auto()
    BYTES = auto()
    STRING = auto()
    FIXED_STRING = auto()
    STRINGS = auto()
    STYPE = auto()
    CHAIN = auto()
    POINTERS = auto()


@dataclass
class Field:
    """A recorded member. Expressions are C, in which `s` points to its struct."""

    member: Member
    shape: Shape
    type: str  # without aliases
    encoding: str  # of one element: u32, u64, signed, raw, handle, struct, or "" for no type
    count: Optional[str] = None
    fixed_count: Optional[str] = None
    object_type: Optional[str] = None
    condition: Optional[str] = None
    selection: Optional[str] = None  # for a member of a union: whether its selector chooses it
    inner_count: Optional[str] = None  # for POINTERS: how many values element `i` points to
    is_optional: bool = False
    is_output: bool = False
    is_count: bool = False

    @property
    def name(self) -> str:
        """A member of a union that has a selector is named as in "geometry.triangles"."""
        return self.member.name

    @property
    def identifier(self) -> str:
        return self.name.replace(".", "_")


@dataclass
class Layout:
    """A struct, or the arguments of a command."""

    name: str
    c_type: str
    fields: list[Field]
    context: Optional[str]
    narrowing: Optional[str]
    stype: Optional[str] = None
    has_codec: bool = False  # a union and what only it holds are stored raw
    is_hot: bool = False  # part of a frequent call: one with a one-byte id


class Codec:
    """The layout of each command, and of each struct that a command or a chain can reach. A struct
    comes after those that it contains."""

    def __init__(self, registry: Registry) -> None:
        self.registry = registry
        resolve = registry.resolve
        self._unrecorded = {(resolve(owner), name) for owner, names, _ in unrecorded.MEMBERS
                            for name in names.split()}
        self._conditions = {(resolve(owner), name): condition
                            for owner, names, condition, _ in ignored.MEMBERS
                            for name in names.split()}
        self._optional = {(resolve(owner), name) for owner, name, _ in ignored.OPTIONAL}
        self._wide_enums = {block.get("name")
                            for block in registry.root.findall("enums[@bitwidth='64']")}
        self.structs: dict[str, Layout] = {}
        self.commands: dict[str, Layout] = {}
        for name, command in registry.commands.items():
            with _blaming(name):
                self.commands[name] = self._command(command)
        for name, struct in registry.structs.items():
            if struct.stype and name in registry.origins:
                with _blaming(name):
                    self._struct(name)
                self._mark_used(self.structs[name], is_hot=False)
        for name, layout in self.commands.items():
            self._mark_used(layout, is_hot=registry.ids[name] < 128 or name == "vktHostWrite")

    def encoding(self, type_name: str) -> str:
        type_name = self.registry.resolve(type_name)
        category = self.registry.category(type_name)
        if type_name in SCALARS:
            return SCALARS[type_name][0]
        if category == "bitmask":
            is_wide = self.registry.types[type_name].findtext("type") == "VkFlags64"
            return "u64" if is_wide else "u32"
        if category == "enum":
            return "u64" if type_name in self._wide_enums else "u32"
        if category == "union":
            self._check_plain(type_name)
            return "raw"
        if category in ("handle", "struct"):
            return category
        raise GenerationError(f"no encoding for the type {type_name}")

    def _check_plain(self, type_name: str) -> None:
        for member in self.registry.structs[type_name].members:
            if (type_name, member.name) in self._unrecorded:
                continue
            if member.pointers or self.registry.category(member.type) == "handle":
                raise GenerationError(f"the union member {type_name}.{member.name} needs a rule")
        self._struct(type_name)

    def _mark_used(self, layout: Layout, is_hot: bool) -> None:
        layout.has_codec = True
        layout.is_hot |= is_hot
        for field in layout.fields:
            if field.encoding == "struct":
                self._mark_used(self.structs[field.type], is_hot)

    def _command(self, command: Command) -> Layout:
        layout = self._layout(command.name, f"vkt_args_{command.name}", command.members)
        for field in layout.fields:
            field.is_output = bool(field.member.pointers) and not field.member.is_const
        return layout

    def _struct(self, name: str) -> None:
        if name not in self.structs:
            struct = self.registry.structs[name]
            layout = self._layout(name, name, struct.members)
            layout.stype = struct.stype
            self.structs[name] = layout

    def _layout(self, name: str, c_type: str, members: list[Member]) -> Layout:
        fields = [field for member in self._recorded(name, members)
                  for field in (self._selected(member, members) if self._is_selected(member)
                                else [self._field(name, member, members)])]
        counts = " ".join(field.count or "" for field in fields)
        for field in fields:
            field.is_count = bool(re.search(rf"\bs->{field.name}\b(?!->| \? s->)", counts))
            for inner in self.structs[field.type].fields if field.encoding == "struct" else []:
                inner.is_count |= f"s->{field.name}->{inner.name} " in counts
        return Layout(name, c_type, fields, ignored.CONTEXTS.get(name), ignored.NARROWING.get(name))

    def _recorded(self, owner: str, members: list[Member]) -> list[Member]:
        return [member for member in members if member.type not in unrecorded.TYPES
                and (owner, member.name) not in self._unrecorded]

    def _is_selected(self, member: Member) -> bool:
        """Whether it is a union of which only one member is stored. One of numbers is raw."""
        return "selector" in member.attributes and any(
            choice.pointers or self.registry.category(choice.type) in ("struct", "handle")
            for choice in self.registry.structs[self.registry.resolve(member.type)].members)

    def _selected(self, union: Member, siblings: list[Member]) -> list[Field]:
        """The members of a union, as members of the struct that holds it."""
        selector, name = union.attributes["selector"], self.registry.resolve(union.type)
        if union.pointers or selector not in [
                member.name for member in siblings[:siblings.index(union)]]:
            raise GenerationError(f"{union.name} does not follow its selector")
        fields = []
        for choice in self._recorded(name, self.registry.structs[name].members):
            if choice.type.startswith("Vk") and not self._is_recordable(choice.type):
                continue
            if "selection" not in choice.attributes or choice.length:
                raise GenerationError(f"the union member {name}.{choice.name} needs a rule")
            field = self._field(name, choice, [])
            field.member = replace(choice, name=f"{union.name}.{choice.name}")
            field.selection = " || ".join(f"s->{selector} == {value}"
                                          for value in choice.attributes["selection"].split(","))
            fields.append(field)
        return fields

    def _is_recordable(self, type_name: str) -> bool:
        return type_name in SCALARS or self.registry.resolve(type_name) in self.registry.origins

    def _field(self, owner: str, member: Member, siblings: list[Member]) -> Field:
        shape = _shape(owner, member)
        type_name = self.registry.resolve(member.type)
        field = Field(member, shape, type_name, "")
        if shape in (Shape.VALUE, Shape.POINTER, Shape.POINTERS):
            field.encoding = self.encoding(type_name)
        if field.encoding == "struct":
            self._struct(type_name)
        if field.encoding == "handle":
            field.object_type = self.registry.types[type_name].attrib["objtypeenum"]
        if selector := member.attributes.get("objecttype"):
            field.encoding, field.object_type = "handle", f"s->{selector}"
            if any(other.name == selector and other.type != "VkObjectType" for other in siblings):
                field.object_type = f"vkt_object_type_of_debug_report(s->{selector})"
        if member.dimensions:
            field.fixed_count = " * ".join(member.dimensions)
        elif member.length:
            field.count = _count(member.length, siblings)
        field.inner_count = lengths.POINTED_TO.get((owner, member.name))
        field.condition = self._conditions.get((owner, member.name))
        field.is_optional = member.is_optional or (owner, member.name) in self._optional
        return field


@contextmanager
def _blaming(owner: str) -> Iterator[None]:
    try:
        yield
    except GenerationError as error:
        raise UnclassifiedError(owner, error) from None


def load_registry(path: Path) -> Registry:
    """A vk.xml newer than the tables may describe a recorded thing in a way that they do not cover.
    That thing is then hidden, with the extensions that have it."""
    registry = Registry(path)
    while registry.revision > registry.pinned.revision:
        try:
            Codec(registry)
            break
        except UnclassifiedError as error:
            origins = set(registry.origins[error.owner]) & set(registry.extensions)
            registry = Registry(path, registry.refused | origins | {error.owner})
    return registry


def _shape(owner: str, member: Member) -> Shape:
    if member.name == "sType":
        return Shape.STYPE
    if member.name == "pNext":
        return Shape.CHAIN
    if (owner, member.name) in lengths.POINTED_TO:
        return Shape.POINTERS
    if member.type == "char" and member.dimensions:
        return Shape.FIXED_STRING
    if member.type == "char" and member.pointers == 1 and not member.length:
        return Shape.STRING
    if member.type == "char" and member.pointers == 2 and member.length:
        return Shape.STRINGS
    if member.type == "void" and member.pointers == 1 and member.length:
        return Shape.BYTES
    if member.type not in ("void", "char") and member.pointers < 2 and ":" not in member.text:
        return Shape.POINTER if member.pointers else Shape.VALUE
    raise GenerationError(f"cannot classify {owner}.{member.name}: add it to a table")


def _count(length: str, siblings: list[Member]) -> str:
    by_name = {member.name: member for member in siblings}
    first = length.split("->")[0]
    words = re.findall(r"[A-Za-z_]\w*", first)
    if not all(word in by_name or word.startswith("VK_") for word in words):
        raise GenerationError(f"cannot evaluate the length {length}")
    if first in by_name and by_name[first].pointers:
        value = f"s->{length}" if "->" in length else f"*s->{length}"
        return f"(s->{first} ? {value} : 0)"
    return re.sub(r"\w+", lambda word: f"(uint64_t)s->{word[0]}" if word[0] in by_name else word[0],
                  length)
