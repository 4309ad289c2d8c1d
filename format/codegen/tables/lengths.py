"""Arrays of pointers, for which vk.xml gives only the outer length."""

# (struct or command, member): how many values element `i` points to, in C, where `s` is the struct.
POINTED_TO = {
    ("VkAccelerationStructureBuildGeometryInfoKHR", "ppGeometries"): "1",
    ("vkBuildAccelerationStructuresKHR", "ppBuildRangeInfos"): "s->pInfos[i].geometryCount",
    ("vkCmdBuildAccelerationStructuresKHR", "ppBuildRangeInfos"): "s->pInfos[i].geometryCount",
    ("vkCmdBuildAccelerationStructuresIndirectKHR", "ppMaxPrimitiveCounts"):
        "s->pInfos[i].geometryCount",
}
