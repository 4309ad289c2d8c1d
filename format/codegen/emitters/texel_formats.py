"""The table behind model/calls/texel.h, from the <formats> section of vk.xml."""

import re
from xml.etree.ElementTree import Element

from ..registry import Registry

_EXTENSION_BASE = 1_000_000_000
_EXTENSION_BLOCK = 1000
_NUMERICS = "UNORM SNORM USCALED SSCALED UINT SINT UFLOAT SFLOAT SRGB SFIXED5".split()
_COMPRESSIONS = (None, "BC", "ETC2", "EAC", "ASTC LDR", "ASTC HDR", "PVRTC")


def _values(root: Element) -> dict[str, int]:
    """The number of each VkFormat that the Vulkan headers declare."""
    values = {
        enum.attrib["name"]: int(enum.attrib["value"])
        for enum in root.iterfind("enums[@name='VkFormat']/enum[@value]")
    }
    for owner in root.findall("feature") + root.findall("extensions/extension"):
        if "vulkan" not in owner.get("supported", owner.get("api", "")).split(","):
            continue
        for enum in owner.iterfind("require/enum[@extends='VkFormat'][@offset]"):
            number = int(enum.get("extnumber") or owner.attrib["number"])
            offset = int(enum.attrib["offset"])
            values[enum.attrib["name"]] = _EXTENSION_BASE + (number - 1) * _EXTENSION_BLOCK + offset
    return values


def _components(element: Element) -> list[str]:
    """Where a format's name spells them out it is the authority: versions of vk.xml have slips in
    the order, letters, widths and numeric formats of components."""
    name = element.attrib["name"]
    listed = element.findall("component")
    spelled = re.findall(r"([RGBADS])(\d+)", name)
    numerics = [word for word in name.split("_") if word in _NUMERICS]
    rows = []
    for index, component in enumerate(listed):
        letter, bits = component.attrib["name"], component.attrib["bits"]
        if len(spelled) == len(listed):
            letter, bits = spelled[index]
        numeric = numerics[0] if len(numerics) == 1 else component.attrib["numericFormat"]
        width = 0 if element.get("compressed") else int(bits)
        plane = component.get("planeIndex", "0")
        rows.append(f"{{'{letter}', {width}, {plane}, VKT_NUMERIC_{numeric}}}")
    return rows


def _aspects(element: Element) -> str:
    names = {component.attrib["name"] for component in element.findall("component")}
    aspects = [f"PLANE_{plane.attrib['index']}" for plane in element.findall("plane")]
    aspects += [aspect for letter, aspect in (("D", "DEPTH"), ("S", "STENCIL")) if letter in names]
    return " | ".join(f"VK_IMAGE_ASPECT_{aspect}_BIT" for aspect in aspects or ["COLOR"])


def _row(element: Element, value: int) -> str:
    name = element.attrib["name"]
    components = _components(element)
    planes = [
        "{{{compatible}, {widthDivisor}, {heightDivisor}}}".format(**plane.attrib)
        for plane in element.findall("plane")
    ]
    members = {
        "format": f"(VkFormat){value}",
        "name": f'"{name}"',
        "class_name": f'"{element.attrib["class"]}"',
        "aspects": _aspects(element),
        "block_bytes": element.attrib["blockSize"],
        "block": "{" + element.get("blockExtent", "1,1,1") + "}",
        "packed_bits": element.get("packed", "0"),
        "chroma": element.get("chroma", "0"),
        "compression": "VKT_COMPRESSION_" + element.get("compressed", "NONE").replace(" ", "_"),
        "component_count": str(len(components)),
        "components": "{" + ", ".join(components) + "}",
        "plane_count": str(len(planes)),
        "planes": "{" + (", ".join(planes) or "{0}") + "}",
    }
    return "    {" + ", ".join(f".{key} = {text}" for key, text in members.items()) + "},"


def _is_describable(element: Element) -> bool:
    """Newer registries add formats, such as those of tensors, that vkt_texel_format cannot hold."""
    components = element.findall("component")
    return (element.get("compressed") in _COMPRESSIONS and int(element.attrib["blockSize"]) < 256
            and 0 < len(components) <= 4 and len(element.findall("plane")) <= 3
            and all(part.get("numericFormat") in _NUMERICS for part in components))


def emit(registry: Registry) -> dict[str, str]:
    values = _values(registry.root)
    formats = {
        values[element.attrib["name"]]: element
        for element in registry.root.iterfind("formats/format")
        if element.attrib["name"] in values and _is_describable(element)
    }
    lines = [
        "/* Generated from vk.xml. */",
        '#include "model/calls/texel.h"',
        "",
        "const vkt_texel_format vkt_texel_formats[] = {",
        *(_row(formats[value], value) for value in sorted(formats)),
        "};",
        f"const uint32_t vkt_texel_format_count = {len(formats)};",
    ]
    return {"texel_formats.c": "\n".join(lines) + "\n"}
