"""The values of each enum and set of flag bits, with those that extensions add."""

from dataclasses import dataclass, field
from typing import Optional
from xml.etree.ElementTree import Element

from .declarations import is_for_vulkan


@dataclass
class Enumerant:
    name: str
    value: int
    is_alias: bool = False
    origins: list[str] = field(default_factory=list)


def _value(element: Element, extension_number: str) -> Optional[int]:
    if "value" in element.attrib:
        return int(element.attrib["value"], 0)
    if "bitpos" in element.attrib:
        return 1 << int(element.attrib["bitpos"])
    if "offset" in element.attrib:
        block = int(element.get("extnumber", extension_number)) - 1
        value = 1_000_000_000 + 1000 * block + int(element.attrib["offset"])
        return -value if element.get("dir") == "-" else value
    return None


def parse_enums(root: Element, providers: list[Element]) -> dict[str, list[Enumerant]]:
    """Maps each type to its values in order, an alias after the name that it stands for."""
    found: list[tuple[str, Element, Optional[Element]]] = []
    for block in root.findall("enums"):
        if block.get("type") in ("enum", "bitmask"):
            found += [(block.attrib["name"], item, None) for item in block.findall("enum")]
    for element in providers:
        for item in element.findall("require/enum[@extends]"):
            found.append((item.attrib["extends"], item, element))
    found = [row for row in found if is_for_vulkan(row[1])]

    types: dict[str, list[Enumerant]] = {}
    named: dict[str, Enumerant] = {}
    aliases = {item.attrib["name"]: item.attrib["alias"] for _, item, _ in found
               if "alias" in item.attrib}
    for type_name, item, provider in sorted(found, key=lambda row: "alias" in row[1].attrib):
        name = target = item.attrib["name"]
        while target in aliases:
            target = aliases[target]
        value = _value(item, "0" if provider is None else provider.get("number", "0"))
        if value is None and target in named:
            value = named[target].value
        if value is None:
            continue
        if name not in named:
            named[name] = Enumerant(name, value, is_alias=name != target)
            types.setdefault(type_name, []).append(named[name])
        if provider is None and name != target:
            continue
        origin = "VK_VERSION_1_0" if provider is None else provider.attrib["name"]
        for enumerant in (named[name], named[target]):
            if origin not in enumerant.origins:
                enumerant.origins.append(origin)
    for values in types.values():
        values.sort(key=lambda enumerant: (enumerant.value, enumerant.is_alias))
    return types
