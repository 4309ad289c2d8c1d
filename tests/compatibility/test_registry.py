"""The generator, given this build's vk.xml as a later one might change it."""

import importlib
import re
import sys
from xml.etree import ElementTree

import pytest

from harness import BUILD_DIR, SOURCE_DIR

sys.path.append(str(SOURCE_DIR / "format"))
fields = importlib.import_module("codegen.fields")
REGISTRY = max(BUILD_DIR.glob("vulkan-*/vk.xml"), key=lambda path: path.lstat().st_mtime)
EMITTERS = [path.stem for path in (SOURCE_DIR / "format/codegen/emitters").glob("[a-z]*.py")]

NEW_STRUCT = """<type category="struct" name="VkLaterInfoKHR" structextends="VkImageCreateInfo">
    <member values="VK_STRUCTURE_TYPE_LATER_INFO_KHR"><type>VkStructureType</type>
        <name>sType</name></member>
    <member><type>void</type>* <name>pNext</name></member>
    <member><type>void</type>** <name>ppOpaque</name></member></type>"""
NEW_COMMAND = """<command><proto><type>uint32_t</type> <name>vkCmdLaterKHR</name></proto>
    <param><type>VkCommandBuffer</type> <name>commandBuffer</name></param>
    <param><type>void</type>* <name>pOpaque</name></param></command>"""
NEW_THINGS = """<require><type name="VkLaterInfoKHR"/><command name="vkCmdLaterKHR"/>
    <enum extnumber="9000" offset="0" extends="VkStructureType"
          name="VK_STRUCTURE_TYPE_LATER_INFO_KHR"/>
    <enum extnumber="9000" offset="0" extends="VkFormat" name="VK_FORMAT_LATER"/></require>"""
NEW_FORMAT = """<format name="VK_FORMAT_LATER" class="x" blockSize="8" compressed="LATER">
    <component name="R" bits="compressed" numericFormat="UNORM"/></format>"""
NEW_CAPABILITY = """<spirvcapability name="Later"><enable somehow="x"/></spirvcapability>"""


def add(root, path, xml):
    root.find(path).append(ElementTree.fromstring(xml))


def extension(name):
    return f"extensions/extension[@name='{name}']"


def promote(root, old, new):
    name = next(name for name in root.iterfind("commands/command/proto/name") if name.text == old)
    name.text = new
    add(root, "commands", f'<command name="{old}" alias="{new}"/>')


def later_registry(folder, change):
    tree = ElementTree.parse(REGISTRY)
    for name in tree.iterfind("types/type[name='VK_HEADER_VERSION']/name"):
        name.tail = " 9000"
    change(tree.getroot())
    tree.write(folder / "vk.xml")
    return fields.load_registry(folder / "vk.xml")


def generate(registry):
    modules = [importlib.import_module(f"codegen.emitters.{name}") for name in EMITTERS]
    return {name: text for module in modules for name, text in module.emit(registry).items()}


@pytest.fixture(scope="module")
def today():
    return fields.load_registry(REGISTRY)


def test_all_that_recorded_extensions_have_is_pinned(today):
    # Early registries list NVIDIA's states under VK_EXT_extended_dynamic_state3 with no condition.
    unpinned = {name for name in today.unpinned if not re.fullmatch(r"vkCmdSet\w+NV", name)}
    assert not unpinned or today.revision > today.pinned.revision


def test_what_is_new_is_hidden_and_a_promotion_is_an_alias(today, tmp_path):
    def change(root):
        add(root, "types", NEW_STRUCT)
        add(root, "commands", NEW_COMMAND)
        add(root, "formats", NEW_FORMAT)
        add(root, "spirvcapabilities", NEW_CAPABILITY)
        add(root, extension("VK_KHR_swapchain"), NEW_THINGS)
        add(root, "extensions", '<extension name="VK_KHR_later" number="9000" type="device" '
                                f'supported="vulkan">{NEW_THINGS}</extension>')
        add(root, ".", f'<feature api="vulkan" name="VK_VERSION_1_9" number="1.9">{NEW_THINGS}'
                       '<require><command name="vkCmdDrawMulti"/></require></feature>')
        promote(root, "vkCmdDrawMultiEXT", "vkCmdDrawMulti")
        root.find(extension("VK_EXT_multi_draw")).set("promotedto", "VK_VERSION_1_9")

    registry = later_registry(tmp_path, change)
    before, after = generate(today), generate(registry)
    # These three have the names of all extensions, enumerants and commands, hidden or not.
    differing = {name for name in before if before[name] != after[name]}
    assert differing <= {"commands.c", "reflect.c", "device_catalog.c"}
    assert "VKT_CMD_vkCmdDrawMultiEXT = 92," in after["commands.h"]
    assert '{"VK_KHR_later", "It is newer than this release"' in after["commands.c"]
    assert '{"VK_EXT_multi_draw", NULL, NULL' in after["commands.c"]
    assert '{"vkCmdDrawMultiEXT",' in after["device_catalog.c"]
    assert "VkLaterInfoKHR" not in after["reflect.c"]


def test_a_member_that_cannot_be_classified_hides_its_extension(tmp_path):
    def change(root):
        root.find("types/type[@name='VkPresentRegionsKHR']/member[name='pRegions']").set(
            "len", r"latexmath:[\lceil{swapchainCount \over 2}\rceil]")

    registry = later_registry(tmp_path, change)
    assert not registry.is_recordable("VK_KHR_incremental_present")
    assert registry.is_recordable("VK_KHR_swapchain")
    assert "VkPresentRegionsKHR" not in fields.Codec(registry).structs
