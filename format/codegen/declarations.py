"""Structs, commands and their members, as vk.xml declares them."""

import re
from dataclasses import dataclass, field
from typing import Optional
from xml.etree.ElementTree import Element


class GenerationError(Exception):
    """vk.xml holds something that neither the rules nor the tables cover."""


class UnclassifiedError(GenerationError):
    """A member of `owner`, a command or a struct with an sType, cannot be stored."""

    def __init__(self, owner: str, reason: GenerationError) -> None:
        super().__init__(f"{owner}: {reason}")
        self.owner = owner


def is_for_vulkan(element: Element) -> bool:
    """False for what only Vulkan SC has."""
    return "vulkan" in element.get("api", "vulkan").split(",")


@dataclass(frozen=True)
class Member:
    """A member of a struct, or a parameter."""

    name: str
    type: str
    text: str  # its C declaration
    pointers: int
    is_const: bool
    dimensions: tuple[str, ...]
    attributes: dict[str, str]

    @classmethod
    def parse(cls, element: Element) -> "Member":
        parts = [element.text or ""]
        for child in element:
            if child.tag != "comment":
                parts.append(child.text or "")
            parts.append(child.tail or "")
        text = " ".join("".join(parts).split())
        return cls(
            name=element.findtext("name", ""),
            type=element.findtext("type", ""),
            text=text,
            pointers=text.count("*"),
            is_const=text.startswith("const"),
            dimensions=tuple(re.findall(r"\[(\w+)\]", text)),
            attributes=dict(element.attrib),
        )

    @property
    def length(self) -> Optional[str]:
        """How many elements a pointer leads to, in terms of its siblings."""
        length = self.attributes.get("altlen") or self.attributes.get("len", "").split(",")[0]
        return None if length in ("", "1", "null-terminated") else length

    @property
    def is_optional(self) -> bool:
        return self.attributes.get("optional", "").startswith("true")


def parse_members(parent: Element, tag: str) -> list[Member]:
    return [Member.parse(child) for child in parent.findall(tag) if is_for_vulkan(child)]


@dataclass
class Struct:
    name: str
    members: list[Member]
    is_union: bool
    extends: list[str]

    @property
    def stype(self) -> Optional[str]:
        first = self.members[0]
        return first.attributes.get("values") if first.name == "sType" else None


@dataclass
class Command:
    """A command under its core name, or a note."""

    name: str
    result: str
    params: list[Member]  # as Vulkan declares them
    members: list[Member]  # as they are recorded
    attributes: dict[str, str]
    aliases: list[str] = field(default_factory=list)

    @classmethod
    def parse(cls, element: Element) -> "Command":
        params = parse_members(element, "param")
        name, result = element.findtext("proto/name", ""), element.findtext("proto/type", "")
        return cls(name, result, params, params, dict(element.attrib))

    @property
    def names(self) -> list[str]:
        return [self.name, *self.aliases]

    @property
    def is_note(self) -> bool:
        return self.name.startswith("vkt")

    @property
    def is_rewritten(self) -> bool:
        return self.members is not self.params

    @property
    def has_data(self) -> bool:
        return self.attributes.get("data") == "true"
