"""The tables of model/device/catalog.h."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..registry import Registry

LIMIT_KINDS = {"max": "MAX", "bits": "MAX", "min": "MIN", "bitmask": "MASK", "range": "RANGE"}


def for_vulkan(element: Element, attribute: str = "api") -> bool:
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def extensions(root: Element) -> list[Element]:
    return [one for one in root.iterfind("extensions/extension") if for_vulkan(one, "supported")]


def declared_types(root: Element) -> set[str]:
    """The types that vulkan_core.h declares."""
    blocks = [one for one in root.iterfind("feature") if for_vulkan(one)]
    blocks += [
        one for one in extensions(root) if not one.get("platform") and not one.get("provisional")
    ]
    return {
        kind.attrib["name"]
        for block in blocks
        for require in block.iterfind("require")
        if for_vulkan(require)
        for kind in require.iterfind("type")
    }


def extending(root: Element, base: str) -> Iterator[str]:
    """The sTypes that extend `base`, with those that gather a core version's members first."""
    declared = declared_types(root)
    structs = [
        struct
        for struct in root.iterfind("types/type[@category='struct']")
        if base in struct.get("structextends", "").split(",") and struct.get("name") in declared
    ]
    structs.sort(key=lambda one: not re.match(r"VkPhysicalDeviceVulkan\d", one.attrib["name"]))
    for struct in structs:
        yield next(struct.iterfind("member")).attrib["values"]


def limits(root: Element) -> Iterator[str]:
    kinds: dict[str, str] = {}
    for member in root.iterfind("types/type/member[@limittype]"):
        kind = LIMIT_KINDS.get(member.attrib["limittype"].split(",")[0])
        if kind:
            kinds.setdefault(member.findtext("name", ""), kind)
    for name, kind in sorted(kinds.items()):
        yield f'{{"{name}", VKT_LIMIT_{kind}}}'


def surface_extensions(root: Element) -> Iterator[str]:
    """VK_KHR_surface, and whatever builds on it."""
    needs = {
        one.attrib["name"]: set(re.findall(r"\w+", one.get("depends", one.get("requires", ""))))
        for one in extensions(root)
    }
    found = {"VK_KHR_surface"}
    while more := {name for name, others in needs.items() if others & found} - found:
        found |= more
    return (f'"{name}"' for name in sorted(found))


def spirv_enablers(registry: Registry) -> Iterator[str]:
    root = registry.root
    bits = {item.name: item.value for values in registry.enums.values() for item in values}
    bits["VK_TRUE"] = 1
    for item in root.findall("spirvcapabilities/*") + root.findall("spirvextensions/*"):
        for enable in item.iterfind("enable"):
            origin = enable.get("version", "").replace("_API", "") or enable.get("extension")
            if origin:
                way = f'.origin = "{origin}"'
            elif enable.get("feature"):
                way = f'.feature = "{enable.attrib["feature"]}"'
            elif enable.get("member") and enable.get("value") in bits:
                value = bits[enable.attrib["value"]]
                way = f'.property = "{enable.attrib["member"]}", .bits = {value}'
            else:
                continue
            yield f'{{"{item.attrib["name"]}", {way}}}'


def queue_commands(registry: Registry) -> Iterator[str]:
    queues = {
        registry.resolve(command.findtext("proto/name", "")): command.attrib["queues"].upper()
        for command in registry.root.iterfind("commands/command[@queues]")
    }
    for name, listed in sorted(queues.items()):
        bits = [f"VK_QUEUE_{one}_BIT" for one in re.findall("GRAPHICS|COMPUTE|TRANSFER", listed)]
        if bits:
            yield f'{{"{name}", {" | ".join(bits)}}}'


def table(kind: str, name: str, rows: Iterator[str]) -> str:
    body = "".join(f"    {row},\n" for row in rows)
    return (
        f"const {kind} vkt_{name}s[] = {{\n{body}}};\n"
        f"const size_t vkt_{name}_count = VKT_COUNT(vkt_{name}s);\n"
    )


def emit(registry: Registry) -> dict[str, str]:
    root = registry.root
    parts = [
        '#include "model/device/catalog.h"\n',
        table("VkStructureType", "feature_struct", extending(root, "VkPhysicalDeviceFeatures2")),
        table("VkStructureType", "property_struct", extending(root, "VkPhysicalDeviceProperties2")),
        table("vkt_limit", "limit", limits(root)),
        table("char *const", "surface_extension", surface_extensions(root)),
        table("vkt_spirv_enabler", "spirv_enabler", spirv_enablers(registry)),
        table("vkt_queue_command", "queue_command", queue_commands(registry)),
    ]
    return {"device_catalog.c": "\n".join(parts)}
