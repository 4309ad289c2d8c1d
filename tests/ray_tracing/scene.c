#include "tests/ray_tracing/scene.h"

#include "tests/kit/result.h"

#include "query_vk12.comp.inc"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    ALIGNMENT = 256
};

addressed scene_buffer(scene *s, VkDeviceSize size, const void *data)
{
    VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
        VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR |
        VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT |
        VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
    kit_buffer *buffer =
        kit_buffer_create(s->k, &(kit_buffer_params){data ? "input" : "scratch", size + ALIGNMENT,
                                                     data ? KIT_HOST : KIT_DEVICE, usage});
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      buffer->handle};
    VkDeviceAddress start = vkGetBufferDeviceAddress(s->k->device, &info);
    VkDeviceAddress address = kit_align(start, ALIGNMENT);
    if (data)
        memcpy((char *)buffer->mapped + (address - start), data, size);
    return (addressed){buffer, address, address - start};
}

addressed scene_temporary(scene *s, VkDeviceSize size, const void *data)
{
    addressed made = scene_buffer(s, size, data);
    VKT_PUSH(s->temporaries, made.buffer);
    return made;
}

structure structure_create(scene *s, VkAccelerationStructureTypeKHR type, VkDeviceSize size)
{
    structure made = {
        .size = size,
        .buffer = kit_buffer_create(
            s->k, &(kit_buffer_params){
                      type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR ? "top" : "bottom",
                      ALIGNMENT + size,
                      .usage = VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                               VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT})};
    VkAccelerationStructureCreateInfoKHR info = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, .buffer = made.buffer->handle,
        .offset = ALIGNMENT, .size = size, .type = type};
    KIT_CHECK(
        KIT_FN(s->k, vkCreateAccelerationStructureKHR)(s->k->device, &info, NULL, &made.handle));
    VkAccelerationStructureDeviceAddressInfoKHR which = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, made.handle};
    made.address = KIT_FN(s->k, vkGetAccelerationStructureDeviceAddressKHR)(s->k->device, &which);
    return made;
}

void structure_destroy(scene *s, structure *gone)
{
    KIT_FN(s->k, vkDestroyAccelerationStructureKHR)(s->k->device, gone->handle, NULL);
    kit_buffer_destroy(s->k, gone->buffer);
    *gone = (structure){0};
}

build_input mesh_input(scene *s, float depth)
{
    /* The first of each are skipped. Lavapipe 25 adds firstVertex twice, so the vertices repeat. */
    float vertices[3][CORNERS][4] = {{{0}},
                                     {{0, 0}, {0.9f, 0}, {0, 0.9f}, {0, 1}, {0.9f, 1}, {0, 1.9f}}};
    memcpy(vertices[2], vertices[1], sizeof *vertices);
    const uint16_t indices[] = {5, 2, 1, 0, 3, 4, 5};
    const VkTransformMatrixKHR transforms[] = {{{{0}}}, {{{1}, {0, 1}, {0, 0, 1, depth}}}};
    VkAccelerationStructureGeometryTrianglesDataKHR triangles = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
        .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
        .vertexData = {scene_temporary(s, sizeof vertices, vertices).address},
        .vertexStride = sizeof **vertices,
        .maxVertex = 3 * CORNERS - 1,
        .indexType = VK_INDEX_TYPE_UINT16,
        .indexData = {scene_temporary(s, sizeof indices, indices).address},
        .transformData = {scene_temporary(s, sizeof transforms, transforms).address}};
    return (build_input){{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                          NULL,
                          VK_GEOMETRY_TYPE_TRIANGLES_KHR,
                          {.triangles = triangles}},
                         {ROWS, sizeof *indices, CORNERS, sizeof *transforms}};
}

build_input instances_input(VkDeviceAddress data, bool are_pointers, uint32_t count)
{
    VkAccelerationStructureGeometryInstancesDataKHR instances = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
        NULL,
        are_pointers,
        {data}};
    return (build_input){{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                          NULL,
                          VK_GEOMETRY_TYPE_INSTANCES_KHR,
                          {.instances = instances}},
                         {count}};
}

VkAccelerationStructureInstanceKHR instance_of(const structure *bottom, uint32_t column,
                                               float depth)
{
    return (VkAccelerationStructureInstanceKHR){{{{1, 0, 0, column}, {0, 1}, {0, 0, 1, depth}}},
                                                column,
                                                0xFF,
                                                column,
                                                .accelerationStructureReference = bottom->address};
}

void record_build(scene *s, structure *target, build_input input, bool updates)
{
    kit *k = s->k;
    bool is_top = input.geometry.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    const VkAccelerationStructureGeometryKHR *geometry = &input.geometry;
    const VkAccelerationStructureBuildRangeInfoKHR *range = &input.range;
    const uint32_t *count = &input.range.primitiveCount;
    VkAccelerationStructureBuildGeometryInfoKHR info = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                       : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR |
                 VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR,
        .mode = updates ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR
                        : VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR,
        .geometryCount = 1,
        .pGeometries = is_top ? geometry : NULL,
        .ppGeometries = is_top ? NULL : &geometry};
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    PFN_vkGetAccelerationStructureBuildSizesKHR get_sizes =
        KIT_FN(k, vkGetAccelerationStructureBuildSizesKHR);
    get_sizes(k->device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, count, &sizes);
    if (!target->handle)
        *target = structure_create(s, info.type, sizes.accelerationStructureSize);
    info.srcAccelerationStructure = updates ? target->handle : VK_NULL_HANDLE;
    info.dstAccelerationStructure = target->handle;
    info.scratchData.deviceAddress =
        scene_temporary(s, updates ? sizes.updateScratchSize : sizes.buildScratchSize, NULL)
            .address;
    PFN_vkCmdBuildAccelerationStructuresIndirectKHR build_indirectly =
        KIT_FN(k, vkCmdBuildAccelerationStructuresIndirectKHR);
    if (input.indirect_range)
        build_indirectly(s->cmd, 1, &info, &input.indirect_range, &(uint32_t){sizeof *range},
                         &count);
    else
        KIT_FN(k, vkCmdBuildAccelerationStructuresKHR)(s->cmd, 1, &info, &range);
    if (!s->omits_barriers)
        kit_barrier(s->cmd);
}

void record_top(scene *s, const structure *bottom, bool updates)
{
    VkAccelerationStructureInstanceKHR instances[1 + COLUMNS] = {0};
    for (uint32_t column = 0; column < COLUMNS; column++)
        instances[1 + column] = instance_of(bottom, column, column);
    instances[1 + 2].transform.matrix[0][3] = 2 * COLUMNS; /* where no ray goes */
    build_input input =
        instances_input(scene_temporary(s, sizeof instances, instances).address, false, COLUMNS);
    input.range.primitiveOffset = sizeof *instances;
    record_build(s, &s->top, input, updates);
}

static void check_hits(const scene *s, const char *depths, bool was_query)
{
    const hit *hits = s->hits->mapped;
    for (uint32_t row = 0; row < ROWS; row++) {
        for (uint32_t column = 0; column < COLUMNS; column++) {
            char depth = depths[row * (COLUMNS + 1) + column];
            hit expected = {depth - '0', column, row, HIT_NUMBER(column)};
            if (depth == '.')
                expected = (hit){.numbers = MISS_NUMBER(row)};
            expected.numbers = was_query ? 0 : expected.numbers + RAYGEN_NUMBER + CALLABLE_NUMBER;
            const hit *found = &hits[row * COLUMNS + column];
            if (memcmp(found, &expected, sizeof expected) != 0)
                kit_fail("cell %u, %u of \"%s\" has %u %u %u %u", column, row, depths, found->depth,
                         found->column, found->row, found->numbers);
        }
    }
    printf("result hits %016" PRIx64 "\n", kit_hash(hits, s->hits->size));
}

void scene_run(scene *s, const char *depths, bool was_query)
{
    kit_barrier(s->cmd);
    kit_run(s->k, s->k->graphics, s->cmd);
    if (depths)
        check_hits(s, depths, was_query);
    KIT_CHECK(vkResetCommandBuffer(s->cmd, 0));
    while (s->temporaries.count)
        kit_buffer_destroy(s->k, s->temporaries.items[--s->temporaries.count]);
    KIT_CHECK(vkBeginCommandBuffer(
        s->cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
}

static kit *open_kit(bool builds_indirectly)
{
    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditions = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, NULL, VK_TRUE};
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, &conditions, VK_TRUE,
        .accelerationStructureIndirectBuild = builds_indirectly};
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR, &structures, VK_TRUE,
        .rayTracingPipelineTraceRaysIndirect = VK_TRUE};
    VkPhysicalDeviceRayQueryFeaturesKHR queries = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &pipelines, VK_TRUE};
    VkPhysicalDeviceRayTracingMaintenance1FeaturesKHR maintenance = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR, &queries, VK_TRUE,
        VK_TRUE};
    kit_params params = {.extensions = {"VK_KHR_acceleration_structure",
                                        "VK_KHR_deferred_host_operations",
                                        "VK_KHR_ray_tracing_pipeline", "VK_KHR_ray_query",
                                        "VK_KHR_ray_tracing_maintenance1",
                                        "VK_KHR_pipeline_library", "VK_EXT_conditional_rendering"},
                         .features12.bufferDeviceAddress = VK_TRUE,
                         .next = &maintenance};
#ifdef VK_EXT_pipeline_library_group_handles
    VkPhysicalDevicePipelineLibraryGroupHandlesFeaturesEXT handles = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_LIBRARY_GROUP_HANDLES_FEATURES_EXT, params.next,
        VK_TRUE};
    params.extensions[7] = "VK_EXT_pipeline_library_group_handles";
    params.next = &handles;
#endif
    return kit_open(&params);
}

static void write_set(const scene *s)
{
    struct {
        VkAccelerationStructureKHR top;
        VkDescriptorBufferInfo hits;
    } data = {s->top.handle, {s->hits->handle, 0, VK_WHOLE_SIZE}};
    const VkDescriptorUpdateTemplateEntry entries[] = {
        {0, 0, 1, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, 0},
        {1, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, sizeof(VkAccelerationStructureKHR)}};
    VkDescriptorUpdateTemplateCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = VKT_COUNT(entries), .pDescriptorUpdateEntries = entries,
        .descriptorSetLayout = s->query->set_layout};
    VkDescriptorUpdateTemplate template;
    KIT_CHECK(vkCreateDescriptorUpdateTemplate(s->k->device, &info, NULL, &template));
    KIT_OWN(s->k, DESCRIPTOR_UPDATE_TEMPLATE, template);
    vkUpdateDescriptorSetWithTemplate(s->k->device, s->set, template, &data);
}

void scene_open(scene *s, bool builds_indirectly)
{
    kit *k = open_kit(builds_indirectly);
    *s = (scene){k, kit_begin(k, k->graphics)};
    s->hits =
        kit_buffer_create(k, &(kit_buffer_params){"hits", sizeof(hit[ROWS][COLUMNS]), KIT_HOST});
    s->query = kit_pipeline_create(
        k, &(kit_pipeline_params){KIT_SHADER(query_vk12_comp), .binding_count = 2,
                                  .bindings = {VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR,
                                               VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
    s->set = kit_set(k, s->query, NULL);
    pipeline_create(s, false);
    record_build(s, &s->bottom, mesh_input(s, 1), false);
    record_top(s, &s->bottom, false);
    write_set(s);
    scene_run(s, NULL, false);
}

void scene_close(scene *s)
{
    structure_destroy(s, &s->top);
    structure_destroy(s, &s->bottom);
    VKT_ARRAY_FREE(s->temporaries);
    kit_close(s->k);
}
