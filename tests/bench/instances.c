/* bench_instances FRAMES: each frame moves 1,000 instances in mapped memory, and builds their
 * top-level structure again. */
#include "base/clock.h"
#include "tests/kit/kit.h"

#include <stdio.h>

enum {
    INSTANCES = 1000,
    MESHES = 16,
    ROOM = 1 << 20, /* for a structure, or its scratch memory */
};

static kit *k;

static VkDeviceAddress address_of(const kit_buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      buffer->handle};
    return vkGetBufferDeviceAddress(k->device, &info);
}

static kit_buffer *addressed(VkDeviceSize size, kit_memory_kind memory, VkBufferUsageFlags usage)
{
    return kit_buffer_create(
        k, &(kit_buffer_params){NULL, size, memory,
                                usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
}

static VkAccelerationStructureKHR create_structure(VkAccelerationStructureTypeKHR type)
{
    VkAccelerationStructureCreateInfoKHR info = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .buffer =
            addressed(ROOM, KIT_DEVICE, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR)
                ->handle,
        .size = ROOM, .type = type};
    VkAccelerationStructureKHR structure;
    KIT_CHECK(KIT_FN(k, vkCreateAccelerationStructureKHR)(k->device, &info, NULL, &structure));
    return structure;
}

static void move_instances(VkAccelerationStructureInstanceKHR *instances, uint32_t frame,
                           const VkDeviceAddress *meshes)
{
    for (uint32_t i = 0; i < INSTANCES; i++) {
        float turn = 0.001f * (float)(frame + i), x = (float)i + 0.37f * turn;
        instances[i] = (VkAccelerationStructureInstanceKHR){
            {{{1 - turn, 0, turn, x}, {0, 1, 0, 0.5f * x}, {-turn, 0, 1 - turn, -x}}},
            i,
            0xFF,
            .accelerationStructureReference = meshes[i % MESHES]};
    }
}

/* It is meant for the mock driver, so that only the tools take time, and builds no mesh. */
int main(int count, char **words)
{
    uint32_t frames = count > 1 ? (uint32_t)strtoul(words[1], NULL, 10) : 1;
    VkPhysicalDeviceAccelerationStructureFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, NULL, VK_TRUE};
    k = kit_open(&(kit_params){
        .extensions = {"VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations"},
        .features12.bufferDeviceAddress = VK_TRUE,
        .next = &features});
    VkAccelerationStructureKHR structures[1 + MESHES] = {
        create_structure(VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR)};
    VkDeviceAddress meshes[MESHES];
    for (uint32_t i = 0; i < MESHES; i++) {
        structures[1 + i] = create_structure(VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR);
        VkAccelerationStructureDeviceAddressInfoKHR which = {
            VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL,
            structures[1 + i]};
        meshes[i] = KIT_FN(k, vkGetAccelerationStructureDeviceAddressKHR)(k->device, &which);
    }
    kit_buffer *instances =
        addressed(sizeof(VkAccelerationStructureInstanceKHR[INSTANCES]), KIT_HOST,
                  VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR);
    VkAccelerationStructureGeometryKHR geometry = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
        .geometry.instances = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                               .data = {address_of(instances)}}};
    VkAccelerationStructureBuildGeometryInfoKHR build = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .dstAccelerationStructure = structures[0], .geometryCount = 1, .pGeometries = &geometry,
        .scratchData = {
            address_of(addressed(ROOM, KIT_DEVICE, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT))}};
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){INSTANCES};
    PFN_vkCmdBuildAccelerationStructuresKHR record_build =
        KIT_FN(k, vkCmdBuildAccelerationStructuresKHR);
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    VkFence fence = kit_fence(k);

    double start = vkt_now();
    for (uint32_t frame = 0; frame < frames; frame++) {
        move_instances(instances->mapped, frame, meshes);
        KIT_CHECK(vkBeginCommandBuffer(
            cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
        record_build(cmd, 1, &build, &range);
        kit_barrier(cmd);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        kit_submit(k->graphics, &(kit_submit_params){cmd, .fence = fence});
        kit_wait(k, fence);
        KIT_CHECK(vkResetFences(k->device, 1, &fence));
    }
    printf("seconds %.9f\ncount %u\n", vkt_now() - start, frames);
    for (size_t i = 0; i < VKT_COUNT(structures); i++)
        KIT_FN(k, vkDestroyAccelerationStructureKHR)(k->device, structures[i], NULL);
    kit_close(k);
    return 0;
}
