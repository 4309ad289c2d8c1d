#include "samples/framegraph/shadows.h"

#include "samples/framegraph/assets.h"

#include <math.h>
#include <stddef.h>

#define SCRATCH_ALIGNMENT 256 /* the largest minAccelerationStructureScratchOffsetAlignment */
#define ADDRESSED VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT
#define BUILD_INPUT                                                                                \
    (ADDRESSED | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR)

static const gpu_use use_build = {.stages =
                                      VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR,
                                  .access = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR |
                                            VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR};
static const gpu_use use_query = {.stages = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                  .access = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR};

static VkDeviceAddress address_of(const gpu *g, const gpu_buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      buffer->handle};
    return vkGetBufferDeviceAddress(g->device, &info);
}

static VkAccelerationStructureBuildGeometryInfoKHR
describe_build(const VkAccelerationStructureGeometryKHR *geometry)
{
    return (VkAccelerationStructureBuildGeometryInfoKHR){
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR
                    ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                    : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .geometryCount = 1, .pGeometries = geometry};
}

static structure create_structure(const gpu *g, const char *name,
                                  const VkAccelerationStructureGeometryKHR *geometry,
                                  uint32_t count)
{
    VkAccelerationStructureBuildGeometryInfoKHR build = describe_build(geometry);
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    PFN_vkGetAccelerationStructureBuildSizesKHR get_sizes =
        DEVICE_FUNCTION(g, vkGetAccelerationStructureBuildSizesKHR);
    get_sizes(g->device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &build, &count, &sizes);
    structure made = {
        .storage = gpu_buffer_create(
            g, name, sizes.accelerationStructureSize,
            ADDRESSED | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR, false),
        .scratch = gpu_buffer_create(g, "build scratch", sizes.buildScratchSize + SCRATCH_ALIGNMENT,
                                     ADDRESSED | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, false)};
    made.scratch_address = (address_of(g, &made.scratch) + SCRATCH_ALIGNMENT - 1) /
                           SCRATCH_ALIGNMENT * SCRATCH_ALIGNMENT;
    VkAccelerationStructureCreateInfoKHR info = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, .buffer = made.storage.handle,
        .size = sizes.accelerationStructureSize, .type = build.type};
    CHECK(
        DEVICE_FUNCTION(g, vkCreateAccelerationStructureKHR)(g->device, &info, NULL, &made.handle));
    VkAccelerationStructureDeviceAddressInfoKHR which = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, made.handle};
    made.address =
        DEVICE_FUNCTION(g, vkGetAccelerationStructureDeviceAddressKHR)(g->device, &which);
    return made;
}

static void destroy_structure(const gpu *g, structure *gone)
{
    DEVICE_FUNCTION(g, vkDestroyAccelerationStructureKHR)(g->device, gone->handle, NULL);
    gpu_buffer_destroy(g, &gone->storage);
    gpu_buffer_destroy(g, &gone->scratch);
}

static void record_build(const gpu *g, VkCommandBuffer cmd, const structure *target,
                         const VkAccelerationStructureGeometryKHR *geometry, uint32_t count)
{
    VkAccelerationStructureBuildGeometryInfoKHR build = describe_build(geometry);
    build.dstAccelerationStructure = target->handle;
    build.scratchData.deviceAddress = target->scratch_address;
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){count};
    DEVICE_FUNCTION(g, vkCmdBuildAccelerationStructuresKHR)(cmd, 1, &build, &range);
}

static void build_knot(shadows *s, const gpu *g)
{
    const uint32_t triangle_count = KNOT_RINGS * KNOT_SIDES * 2;
    gpu_buffer mesh = gpu_buffer_create(g, "knot input", sizeof(mesh_data), BUILD_INPUT, true);
    assets_make_mesh(mesh.mapped);
    VkDeviceAddress address = address_of(g, &mesh);
    VkAccelerationStructureGeometryKHR geometry = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_TRIANGLES_KHR,
        .geometry.triangles = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                               .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                               .vertexData = {address + offsetof(mesh_data, vertices)},
                               .vertexStride = sizeof(mesh_vertex),
                               .maxVertex = KNOT_RINGS * KNOT_SIDES - 1,
                               .indexType = VK_INDEX_TYPE_UINT16,
                               .indexData = {address + offsetof(mesh_data, indices)}}};
    s->knot = create_structure(g, "knot structure", &geometry, triangle_count);
    VkCommandBuffer cmd = gpu_command_buffer(g, &g->graphics);
    gpu_begin(cmd);
    record_build(g, cmd, &s->knot, &geometry, triangle_count);
    gpu_submit(&g->graphics, cmd, VK_NULL_HANDLE, VK_NULL_HANDLE, VK_NULL_HANDLE);
    CHECK(vkQueueWaitIdle(g->graphics.handle));
    gpu_buffer_destroy(g, &mesh);
}

static VkAccelerationStructureGeometryKHR describe_scene(const shadows *s, uint32_t slot)
{
    return (VkAccelerationStructureGeometryKHR){
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
        .geometry.instances = {
            VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
            .data = {s->instances_address + slot * sizeof(VkAccelerationStructureInstanceKHR)}}};
}

void shadows_create(shadows *s, const gpu *g, uint32_t frames_in_flight)
{
    build_knot(s, g);
    s->instances = gpu_buffer_create(g, "instances",
                                     frames_in_flight * sizeof(VkAccelerationStructureInstanceKHR),
                                     BUILD_INPUT, true);
    s->instances_address = address_of(g, &s->instances);
    VkAccelerationStructureGeometryKHR geometry = describe_scene(s, 0);
    s->scene = create_structure(g, "scene structure", &geometry, 1);
}

void shadows_destroy(shadows *s, const gpu *g)
{
    destroy_structure(g, &s->scene);
    destroy_structure(g, &s->knot);
    gpu_buffer_destroy(g, &s->instances);
}

void shadows_write_descriptor(const shadows *s, const gpu *g, VkDescriptorSet set, uint32_t binding)
{
    VkWriteDescriptorSetAccelerationStructureKHR scene = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, 1,
        &s->scene.handle};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  &scene,
                                  set,
                                  binding,
                                  .descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR};
    vkUpdateDescriptorSets(g->device, 1, &write, 0, NULL);
}

void shadows_record(const shadows *s, const gpu *g, VkCommandBuffer cmd, uint32_t slot, float spin)
{
    /* As in shaders/knot.vert. */
    float sine = sinf(spin), cosine = cosf(spin);
    ((VkAccelerationStructureInstanceKHR *)s->instances.mapped)[slot] =
        (VkAccelerationStructureInstanceKHR){
            {{{cosine, 0, sine, 0}, {0, 1, 0, 1.08f}, {-sine, 0, cosine, 0}}},
            .mask = 0xFF,
            .accelerationStructureReference = s->knot.address};
    VkAccelerationStructureGeometryKHR geometry = describe_scene(s, slot);
    gpu_use earlier = {.stages = use_build.stages | use_query.stages, .access = use_build.access};
    gpu_label_begin(g, cmd, "build scene");
    gpu_memory_barrier(cmd, earlier, use_build);
    record_build(g, cmd, &s->scene, &geometry, 1);
    gpu_memory_barrier(cmd, use_build, use_query);
    gpu_label_end(g, cmd);
}
