"""members.py VK_XML FOLDER: lists features, properties and formats by name, for lacks.c."""

import sys
from pathlib import Path
from xml.etree import ElementTree

registry = ElementTree.parse(sys.argv[1]).getroot()


def names_in(paths: list[str]) -> set[str]:
    """The types that vulkan_core.h declares."""
    owners = [owner for path in paths for owner in registry.findall(path)
              if "vulkan" in owner.get("supported", owner.get("api", "")).split(",")
              and not owner.get("platform")]
    return {kind.attrib["name"] for owner in owners for part in owner.findall("require")
            if part.get("api") != "vulkansc" for kind in part.findall("type")}


declared = names_in(["feature", "extensions/extension"])
CORE = {"VkPhysicalDeviceFeatures": "FEATURES", "VkPhysicalDeviceLimits": "PROPERTIES"}
lines = []
for struct in registry.findall("types/type[@category='struct']"):
    name, extends = struct.attrib["name"], struct.get("structextends", "")
    is_feature = "PhysicalDeviceFeatures" in name + extends
    members = struct.findall("member")
    if name not in declared or not members:
        continue
    if name in CORE:
        stype = f"VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_{CORE[name]}_2"
    elif "VkPhysicalDeviceFeatures2" in extends or "VkPhysicalDeviceProperties2" in extends:
        stype = members[0].attrib["values"]
    else:
        continue
    for member in members:
        text = "".join(part for child in member if child.tag != "comment"
                       for part in (child.text or "", child.tail or ""))
        if member.findtext("type") in ("VkBool32", "uint32_t") and not {"*", "["} & set(text):
            field = member.findtext("name")
            lines.append(f'{{"{field}", {stype}, offsetof({name}, {field}), {int(is_feature)}}},\n')
Path(sys.argv[2], "members.inc").write_text("".join(lines))
Path(sys.argv[2], "formats.inc").write_text("".join(
    f'[{one.get("value")}] = "{one.get("name")}",\n'
    for one in registry.findall("enums[@name='VkFormat']/enum")))
