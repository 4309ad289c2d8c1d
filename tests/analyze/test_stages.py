"""The tables of analyze/hazards/stages.c against the newest vk.xml."""

import re
import xml.etree.ElementTree as ElementTree

import pytest

from harness import SOURCE_DIR

SOURCE = (SOURCE_DIR / "analyze/hazards/stages.c").read_text()
# Nothing that uses these is recorded.
UNRECORDED = re.compile(r"VIDEO|_(NV|HUAWEI|QCOM|ARM)$")

pytestmark = pytest.mark.vulkan14


@pytest.fixture(scope="module")
def registry():
    return ElementTree.parse(SOURCE_DIR / "build-vulkan/share/vulkan/registry/vk.xml")


def bits(registry, prefix):
    return {enum.get("name").removeprefix(prefix): int(enum.get("bitpos"))
            for enum in registry.iter("enum")
            if enum.get("bitpos") and enum.get("name").startswith(prefix)
            and not UNRECORDED.search(enum.get("name")) and "RESERVED" not in enum.get("name")}


def rows(table):
    body = re.search(rf"{table}\[64\] = (.*?);", SOURCE, re.DOTALL)[1].replace("HOST_BIT]", "14]")
    return {name: int(bit) for bit, name in re.findall(r'\[(\d+)\] = \{"(\w+)"', body)}


def test_every_stage_and_access_has_its_bit(registry):
    stages = {f"{name}_BIT{ending}": int(bit)
              for name, bit, ending in re.findall(r'X\((\w+), (\d+), "(\w*)"\)', SOURCE)}
    assert stages | rows("stage_bits") == bits(registry, "VK_PIPELINE_STAGE_2_")
    accesses = bits(registry, "VK_ACCESS_2_")
    assert rows("access_bits") == accesses
    definition = re.search(r"#define WRITES(.*?)\n\n", SOURCE, re.DOTALL)[1]
    writes = re.findall(r"BIT\((\d+)\)", definition)
    assert set(map(int, writes)) == {bit for name, bit in accesses.items() if "WRITE" in name}


def test_stages_are_in_their_logical_order(registry):
    body = re.search(r"pipelines\[\]\[\d+\] = \{(.*?)\};", SOURCE, re.DOTALL)[1]
    ours = [re.findall(r"\w+", row) for row in re.findall(r"\{(.*?)\}", body, re.DOTALL)]
    for pipeline in registry.iter("syncpipeline"):
        order = [re.sub(r"VK_PIPELINE_STAGE_2_|_BIT.*", "", stage.text)
                 for stage in pipeline if not stage.get("order")]
        assert len(order) == 1 or order in ours or pipeline.get("name") == "transfer"
