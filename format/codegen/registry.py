"""What vk.xml and records.xml declare, and which of it can be recorded."""

import fnmatch
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .declarations import Command, GenerationError, Struct, is_for_vulkan, parse_members
from .enums import Enumerant, parse_enums
from .pinned import Pinned
from .tables import hidden, native


@dataclass
class Extension:
    name: str
    is_for_device: bool
    promoted_to: Optional[str]
    needs: str  # an expression for `holds`
    hidden_because: Optional[str] = None
    native_because: Optional[str] = None


def holds(expression: str, is_present: Callable[[str], bool]) -> bool:
    """Evaluates a dependency of vk.xml: + is "and", a comma is "or", from left to right."""
    tokens = re.findall(r"[\w:]+|\S", expression)

    def operand() -> bool:
        token = tokens.pop(0)
        return sequence() if token == "(" else "::" in token or is_present(token)

    def sequence() -> bool:
        value = operand()
        while tokens and (operator := tokens.pop(0)) != ")":
            other = operand()
            value = value and other if operator == "+" else value or other
        return value

    return not tokens or sequence()


def _revision(root: Element) -> int:
    define = next(element for element in root.iterfind("types/type[name='VK_HEADER_VERSION']")
                  if is_for_vulkan(element))
    return int("".join(define.itertext()).split()[-1])


class Registry:
    """`commands` holds what can be recorded, by core name, notes included. `origins` has a key for
    each recordable type and command name. `structs`, `enums` and `extensions` hold everything.

    Only what pinned.txt lists is recordable, whatever else a newer vk.xml adds. Where a command is
    promoted to a name that is not pinned, its pinned name stays its core name."""

    def __init__(self, path: Path, refused: frozenset[str] = frozenset()) -> None:
        """`refused` names versions, extensions, commands and structs to treat as not pinned."""
        self.root = ElementTree.parse(path).getroot()
        self.revision = _revision(self.root)
        self.records = ElementTree.parse(Path(__file__).parent / "records.xml").getroot()
        self.pinned = Pinned.load()
        self.pinned.providers -= refused
        self.refused = refused
        self.ids = dict(self.pinned.ids)
        self.aliases: dict[str, str] = {}
        self.types: dict[str, Element] = {}
        self.structs: dict[str, Struct] = {}
        self.commands: dict[str, Command] = {}
        self.extensions: dict[str, Extension] = {}
        self.origins: dict[str, list[str]] = {}
        self.unpinned: set[str] = set()  # commands and structs that recorded providers also have

        providers = [element for element in self.root.findall("feature") if is_for_vulkan(element)]
        providers += [element for element in self.root.findall("extensions/extension")
                      if "vulkan" in element.get("supported", "").split(",")]
        self.enums: dict[str, list[Enumerant]] = parse_enums(self.root, providers)
        self.stypes = {item.name: item.value for item in self.enums["VkStructureType"]}
        self._read_types()
        declared = self._read_declared_commands()
        self._read_extensions(providers)
        self._read_origins(providers)
        self._read_commands(declared)

    def resolve(self, name: str) -> str:
        """The core name of a type or command."""
        while name in self.aliases:
            name = self.aliases[name]
        return name

    def category(self, type_name: str) -> str:
        """As in vk.xml: "struct", "handle", "enum", "bitmask"…; "" for C's own types."""
        element = self.types.get(self.resolve(type_name))
        return "" if element is None else element.get("category", "")

    def is_recordable(self, provider: str) -> bool:
        """Whether a version or an extension can be shown to programs."""
        if provider in self.extensions:
            return not self.extensions[provider].hidden_because
        return provider in self.pinned.providers

    def newest_version(self) -> tuple[int, int]:
        """The newest core version that is both declared and recorded."""
        numbers = [feature.attrib["number"].split(".") for feature in self.root.findall("feature")
                   if feature.attrib["name"] in self.pinned.providers]
        return max((int(major), int(minor)) for major, minor in numbers)

    def _read_types(self) -> None:
        for element in self.root.findall("types/type") + self.records.findall("types/type"):
            name = element.get("name") or element.findtext("name") or ""
            name = name or element.findtext("proto/name", "")
            if not is_for_vulkan(element):
                continue
            if "alias" in element.attrib:
                self.aliases[name] = element.attrib["alias"]
                continue
            self.types[name] = element
            if element.get("category") in ("struct", "union"):
                extends = element.get("structextends", "").split(",")
                self.structs[name] = Struct(name, parse_members(element, "member"),
                                            element.get("category") == "union",
                                            [parent for parent in extends if parent])

    def _read_extensions(self, providers: list[Element]) -> None:
        for element in providers:
            if element.tag == "extension":
                name = element.attrib["name"]
                needs = element.get("depends") or element.get("requires", "").replace(",", "+")
                successor = element.get("promotedto")
                self.extensions[name] = Extension(
                    name, element.get("type") == "device",
                    successor if successor in self.pinned.providers else None, needs,
                    self._why_hidden(element),
                    next((why for names, why in native.EXTENSIONS if name in names.split()), None))

    def _why_hidden(self, extension: Element) -> Optional[str]:
        name = extension.attrib["name"]
        if name in self.pinned.providers:
            return None
        if name in self.refused:
            return hidden.TOO_NEW
        for patterns, reason in hidden.EXTENSIONS:
            if any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns.split()):
                return reason
        if extension.get("platform"):
            return hidden.OTHER_PLATFORM
        return hidden.TOO_NEW if name.split("_")[1] in ("KHR", "EXT") else hidden.VENDOR

    def _read_origins(self, providers: list[Element]) -> None:
        for provider in providers:
            # Newer registries split each version into parts.
            origin = re.sub(r"^VK_[A-Z]+_VERSION", "VK_VERSION", provider.attrib["name"])
            if not self.is_recordable(origin):
                continue
            for block in provider.findall("require"):
                needs = block.get("depends") or block.get("extension") or ""
                if not is_for_vulkan(block) or not holds(needs, self.is_recordable):
                    continue
                for item in block.findall("type") + block.findall("command"):
                    name = item.attrib["name"]
                    if not self._is_pinned(item):
                        self.unpinned.add(name)
                        continue
                    for key in {name, self.resolve(name)}:
                        if origin not in self.origins.setdefault(key, []):
                            self.origins[key].append(origin)

    def _is_pinned(self, item: Element) -> bool:
        name = item.attrib["name"]
        if self.resolve(name) in self.refused:
            return False
        if item.tag == "command":
            return name in self.ids
        struct = self.structs.get(self.resolve(name))
        return not struct or not struct.stype or self.stypes.get(struct.stype) in self.pinned.stypes

    def _read_declared_commands(self) -> dict[str, Command]:
        declared: dict[str, Command] = {}
        for element in self.root.findall("commands/command"):
            if "alias" in element.attrib:
                self.aliases[element.attrib["name"]] = element.attrib["alias"]
            elif is_for_vulkan(element):
                command = Command.parse(element)
                declared[command.name] = command
        for name in self.ids:
            core = self.resolve(name)
            if core not in self.ids and core in declared:
                del self.aliases[name]
                self.aliases[core] = name
                declared[name] = declared.pop(core)
                declared[name].name = name
        return declared

    def _read_commands(self, declared: dict[str, Command]) -> None:
        for name in self.ids:
            if name in self.origins:
                command = declared[self.resolve(name)]
                self.commands[command.name] = command
                if name != command.name:
                    command.aliases.append(name)

        for element in self.records.findall("commands/command"):
            command = Command.parse(element)
            if command.is_note:
                number = int(element.attrib["id"])
                if number in self.ids.values():
                    raise GenerationError(f"{command.name} has an id that is in use")
                self.ids[command.name] = number
                self.commands[command.name] = command
            elif self.resolve(command.name) in self.commands:
                self.commands[self.resolve(command.name)].members = command.members
