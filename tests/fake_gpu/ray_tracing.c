/* Other sizes, addresses and handles for ray tracing, over a driver that has it.
 *
 * A structure and its scratch memory are larger by a padding at their start, which the driver never
 * sees. A group handle is the driver's, after a prefix; so the driver gets each table from just
 * past the first prefix, and finds each record's data after its handle. */
#include "tests/fake_gpu/fake.h"

#include <inttypes.h>
#include <string.h>

enum {
    DRIVER_HANDLE_SIZE = 32
};

typedef struct addressed_buffer {
    VkBuffer handle;
    VkDeviceAddress address;
} addressed_buffer;

static vkt_map structure_sizes; /* -> VkDeviceSize */
static VKT_ARRAY(addressed_buffer) addressed;

static const fake_ray_tracing *traits(void)
{
    return &fake_gpu()->ray_tracing;
}

static uint32_t prefix_size(void)
{
    return traits()->handle_size - DRIVER_HANDLE_SIZE;
}

void fake_ray_tracing_properties(void *chain)
{
    VkPhysicalDeviceAccelerationStructurePropertiesKHR *structures =
        layer_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR);
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR *pipelines =
        layer_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR);
    if (structures && structures->maxGeometryCount)
        structures->minAccelerationStructureScratchOffsetAlignment = traits()->scratch_alignment;
    if (pipelines && pipelines->shaderGroupHandleSize) {
        pipelines->shaderGroupHandleSize = traits()->handle_size;
        pipelines->shaderGroupHandleAlignment = traits()->handle_alignment;
        pipelines->shaderGroupBaseAlignment = traits()->base_alignment;
    }
}

void fake_ray_tracing_features(void *chain)
{
    VkPhysicalDeviceAccelerationStructureFeaturesKHR *structures =
        layer_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR);
    if (!structures || !structures->accelerationStructure)
        return;
    structures->accelerationStructureIndirectBuild = traits()->builds_indirectly;
    /* Only to see that capture withholds them: the driver refuses a device with these. */
    if (getenv("VKT_FAKE_GPU_HOST_COMMANDS"))
        structures->accelerationStructureHostCommands =
            structures->accelerationStructureCaptureReplay = VK_TRUE;
}

VkBool32 *fake_ray_tracing_own_feature(const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceAccelerationStructureFeaturesKHR *structures =
        layer_find(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR);
    return structures && structures->accelerationStructureIndirectBuild &&
                   traits()->builds_indirectly
               ? &structures->accelerationStructureIndirectBuild
               : NULL;
}

static void hook_vkGetAccelerationStructureBuildSizesKHR(
    VkDevice device, VkAccelerationStructureBuildTypeKHR type,
    const VkAccelerationStructureBuildGeometryInfoKHR *info, const uint32_t *counts,
    VkAccelerationStructureBuildSizesInfoKHR *sizes)
{
    BELOW(device, vkGetAccelerationStructureBuildSizesKHR)(device, type, info, counts, sizes);
    sizes->accelerationStructureSize += traits()->structure_padding;
    sizes->buildScratchSize += traits()->scratch_padding;
    sizes->updateScratchSize += traits()->scratch_padding;
}

/* Queries give the driver's own sizes, so a structure that is no larger than the padding has none.
 */
static VkResult hook_vkCreateAccelerationStructureKHR(
    VkDevice device, const VkAccelerationStructureCreateInfoKHR *info,
    const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *structure)
{
    VkAccelerationStructureCreateInfoKHR real = *info;
    if (info->size > traits()->structure_padding) {
        real.offset += traits()->structure_padding;
        real.size -= traits()->structure_padding;
    }
    VkResult result =
        BELOW(device, vkCreateAccelerationStructureKHR)(device, &real, allocator, structure);
    if (result == VK_SUCCESS) {
        fake_lock();
        free(vkt_map_remove(&structure_sizes, (uint64_t)*structure));
        vkt_map_put(&structure_sizes, (uint64_t)*structure,
                    vkt_memdup(&info->size, sizeof info->size));
        fake_unlock();
    }
    return result;
}

static void check_build(VkCommandBuffer cmd,
                        const VkAccelerationStructureBuildGeometryInfoKHR *info,
                        const VkAccelerationStructureBuildRangeInfoKHR *ranges)
{
    uint32_t *counts = vkt_alloc(info->geometryCount + 1, sizeof *counts);
    for (uint32_t i = 0; i < info->geometryCount; i++)
        counts[i] = ranges[i].primitiveCount;
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    hook_vkGetAccelerationStructureBuildSizesKHR(layer_device_of(cmd)->handle,
                                                 VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR,
                                                 info, counts, &sizes);
    free(counts);
    fake_lock();
    const VkDeviceSize *size =
        vkt_map_get(&structure_sizes, (uint64_t)info->dstAccelerationStructure);
    REQUIRE(size && *size >= sizes.accelerationStructureSize,
            "a build needs a structure of %" PRIu64 " bytes", sizes.accelerationStructureSize);
    fake_unlock();
    REQUIRE(info->scratchData.deviceAddress % traits()->scratch_alignment == 0,
            "scratch memory is not aligned to %u", traits()->scratch_alignment);
}

static void hook_vkCmdBuildAccelerationStructuresKHR(
    VkCommandBuffer cmd, uint32_t count, const VkAccelerationStructureBuildGeometryInfoKHR *infos,
    const VkAccelerationStructureBuildRangeInfoKHR *const *ranges)
{
    VkAccelerationStructureBuildGeometryInfoKHR *real = vkt_memdup(infos, count * sizeof *infos);
    for (uint32_t i = 0; i < count; i++) {
        check_build(cmd, &infos[i], ranges[i]);
        real[i].scratchData.deviceAddress += traits()->scratch_padding;
    }
    BELOW(cmd, vkCmdBuildAccelerationStructuresKHR)(cmd, count, real, ranges);
    free(real);
}

/* The ranges are read now, not when the command runs. A software driver's addresses are pointers.
 */
static void hook_vkCmdBuildAccelerationStructuresIndirectKHR(
    VkCommandBuffer cmd, uint32_t count, const VkAccelerationStructureBuildGeometryInfoKHR *infos,
    const VkDeviceAddress *addresses, const uint32_t *strides, const uint32_t *const *most)
{
    (void)most;
    REQUIRE(traits()->builds_indirectly, "the device has no indirect builds");
    for (uint32_t i = 0; i < count; i++) {
        VkAccelerationStructureBuildRangeInfoKHR *ranges =
            vkt_alloc(infos[i].geometryCount + 1, sizeof *ranges);
        for (size_t j = 0; j < infos[i].geometryCount; j++)
            memcpy(&ranges[j], (const char *)(uintptr_t)addresses[i] + j * strides[i],
                   sizeof *ranges);
        hook_vkCmdBuildAccelerationStructuresKHR(
            cmd, 1, &infos[i], &(const VkAccelerationStructureBuildRangeInfoKHR *){ranges});
        free(ranges);
    }
}

static VkResult hook_vkGetRayTracingShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline,
                                                          uint32_t first, uint32_t count,
                                                          size_t size, void *data)
{
    REQUIRE(size >= (size_t)count * traits()->handle_size, "%zu bytes are too few for %u handles",
            size, count);
    VkResult result = VK_SUCCESS;
    char *handle = memset(data, (int)fake_gpu()->device_id, size);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++, handle += traits()->handle_size)
        result = BELOW(device, vkGetRayTracingShaderGroupHandlesKHR)(
            device, pipeline, first + i, 1, DRIVER_HANDLE_SIZE, handle + prefix_size());
    return result;
}

static VkStridedDeviceAddressRegionKHR driver_table(const VkStridedDeviceAddressRegionKHR *table)
{
    REQUIRE(table->deviceAddress % traits()->base_alignment == 0,
            "a shader binding table is not aligned to %u", traits()->base_alignment);
    REQUIRE(table->stride % traits()->handle_alignment == 0,
            "a shader binding table's stride is no multiple of %u", traits()->handle_alignment);
    VkStridedDeviceAddressRegionKHR real = *table;
    real.deviceAddress += real.deviceAddress ? prefix_size() : 0;
    return real;
}

#define TABLE const VkStridedDeviceAddressRegionKHR *

static void hook_vkCmdTraceRaysKHR(VkCommandBuffer cmd, TABLE raygen, TABLE miss, TABLE hit,
                                   TABLE callable, uint32_t width, uint32_t height, uint32_t depth)
{
    const VkStridedDeviceAddressRegionKHR real[] = {driver_table(raygen), driver_table(miss),
                                                    driver_table(hit), driver_table(callable)};
    BELOW(cmd, vkCmdTraceRaysKHR)(cmd, real, real + 1, real + 2, real + 3, width, height, depth);
}

static void hook_vkCmdTraceRaysIndirectKHR(VkCommandBuffer cmd, TABLE raygen, TABLE miss, TABLE hit,
                                           TABLE callable, VkDeviceAddress command)
{
    const VkStridedDeviceAddressRegionKHR real[] = {driver_table(raygen), driver_table(miss),
                                                    driver_table(hit), driver_table(callable)};
    BELOW(cmd, vkCmdTraceRaysIndirectKHR)(cmd, real, real + 1, real + 2, real + 3, command);
}

static VkDeviceAddress hook_vkGetBufferDeviceAddress(VkDevice device,
                                                     const VkBufferDeviceAddressInfo *info)
{
    addressed_buffer entry = {info->buffer, BELOW(device, vkGetBufferDeviceAddress)(device, info)};
    fake_lock();
    VKT_PUSH(addressed, entry);
    fake_unlock();
    return entry.address;
}

void fake_ray_tracing_forget_buffer(VkBuffer buffer)
{
    for (size_t i = addressed.count; i-- > 0;)
        if (addressed.items[i].handle == buffer)
            addressed.items[i] = addressed.items[--addressed.count];
}

/* A table with a prefix is aligned to 256, so its address's first byte is free to say where the
 * driver starts. The software drivers update single bytes. */
static void set_first_bytes(VkCommandBuffer cmd, VkDeviceAddress command, uint8_t value)
{
    static const size_t places[] = {
        offsetof(VkTraceRaysIndirectCommand2KHR, raygenShaderRecordAddress),
        offsetof(VkTraceRaysIndirectCommand2KHR, missShaderBindingTableAddress),
        offsetof(VkTraceRaysIndirectCommand2KHR, hitShaderBindingTableAddress),
        offsetof(VkTraceRaysIndirectCommand2KHR, callableShaderBindingTableAddress)};
    addressed_buffer holder = {0};
    fake_lock();
    VKT_EACH (each, addressed)
        if (each->address <= command && each->address > holder.address)
            holder = *each;
    fake_unlock();
    REQUIRE(holder.handle, "an indirect trace's command lies in no buffer");
    for (size_t i = 0; i < VKT_COUNT(places); i++)
        BELOW(cmd, vkCmdUpdateBuffer)
    (cmd, holder.handle, command - holder.address + places[i], 1, &value);
}

static void hook_vkCmdTraceRaysIndirect2KHR(VkCommandBuffer cmd, VkDeviceAddress command)
{
    if (prefix_size())
        set_first_bytes(cmd, command, (uint8_t)prefix_size());
    BELOW(cmd, vkCmdTraceRaysIndirect2KHR)(cmd, command);
    if (prefix_size())
        set_first_bytes(cmd, command, 0);
}

const layer_hook fake_ray_tracing_hooks[] = {
    LAYER_HOOK(vkGetAccelerationStructureBuildSizesKHR),
    LAYER_HOOK(vkCreateAccelerationStructureKHR),
    LAYER_HOOK(vkCmdBuildAccelerationStructuresKHR),
    LAYER_HOOK(vkCmdBuildAccelerationStructuresIndirectKHR),
    LAYER_HOOK(vkGetRayTracingShaderGroupHandlesKHR),
    LAYER_HOOK(vkCmdTraceRaysKHR),
    LAYER_HOOK(vkCmdTraceRaysIndirectKHR),
    LAYER_HOOK(vkCmdTraceRaysIndirect2KHR),
    LAYER_HOOK(vkGetBufferDeviceAddress),
    {NULL},
};
