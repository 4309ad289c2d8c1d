/* Small programs for ray tracing: `ray_cases NAME...`. They share one scene, since compiling its
 * shaders takes longer than all of them, and each checks what its rays hit. Every input of a build
 * is destroyed as soon as the build has run. */
#include "tests/ray_tracing/scene.h"

#include "instances_vk12.comp.inc"

#include <stdio.h>
#include <string.h>

#define BOTTOM_LEVEL VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR

typedef struct query_constants {
    VkDeviceAddress top;
    uint32_t box_depth, unused;
} query_constants;

static void bind_query(const scene *s, VkDeviceAddress top)
{
    kit_bind(s->cmd, s->query, s->set);
    kit_push(s->cmd, s->query, &(query_constants){top, 5}, sizeof(query_constants));
}

static void trace(scene *s, const char *depths)
{
    record_trace(s);
    scene_run(s, depths, false);
}

static void updates(scene *s)
{
    record_top(s, &s->bottom, false);
    record_build(s, &s->bottom, mesh_input(s, 3), true);
    record_top(s, &s->bottom, true);
    trace(s, "34.6 34.6");
    record_build(s, &s->bottom, mesh_input(s, 1), true);
    record_top(s, &s->bottom, true);
    trace(s, "12.4 12.4");
}

/* What is bound, pushed and begun before the build must hold after it. */
static void shader_instances(scene *s)
{
    kit_pipeline *writer =
        kit_pipeline_create(s->k, &(kit_pipeline_params){KIT_SHADER(instances_vk12_comp)});
    addressed instances =
        scene_temporary(s, sizeof(VkAccelerationStructureInstanceKHR[COLUMNS]), NULL);
    const VkDeviceAddress constants[] = {instances.address, ~s->bottom.address};
    kit_bind(s->cmd, writer, VK_NULL_HANDLE);
    kit_push(s->cmd, writer, constants, sizeof constants);
    vkCmdDispatch(s->cmd, 1, 1, 1);
    kit_barrier(s->cmd);

    bind_query(s, 0);
    /* Lavapipe 26.2 crashes on a build under a false condition. */
    addressed always = scene_temporary(s, 4, &(uint32_t){1});
    VkConditionalRenderingBeginInfoEXT condition = {
        VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL, always.buffer->handle,
        always.offset};
    KIT_FN(s->k, vkCmdBeginConditionalRenderingEXT)(s->cmd, &condition);
    record_build(s, &s->top, instances_input(instances.address, false, COLUMNS), false);
    KIT_FN(s->k, vkCmdEndConditionalRenderingEXT)(s->cmd);
    vkCmdDispatch(s->cmd, 1, 1, 1);
    scene_run(s, "4321 4321", true);
}

static void instance_pointers(scene *s)
{
    VkDeviceAddress pointers[2];
    for (uint32_t i = 0; i < VKT_COUNT(pointers); i++) {
        VkAccelerationStructureInstanceKHR instance = instance_of(&s->bottom, 1 + i, 6);
        pointers[i] = scene_temporary(s, sizeof instance, &instance).address;
    }
    VkDeviceAddress list = scene_temporary(s, sizeof pointers, pointers).address;
    record_build(s, &s->top, instances_input(list, true, VKT_COUNT(pointers)), false);
    scene_run(s, NULL, false);
    trace(s, ".77. .77.");
}

static build_input boxes_input(scene *s)
{
    const float boxes[][8] = {{9}, {0, 0, 4, 0.9f, 0.9f, 6}, {0, 1, 4, 0.9f, 1.9f, 6}};
    VkAccelerationStructureGeometryAabbsDataKHR data = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
        NULL,
        {scene_temporary(s, sizeof boxes, boxes).address},
        sizeof *boxes};
    return (build_input){{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                          NULL,
                          VK_GEOMETRY_TYPE_AABBS_KHR,
                          {.aabbs = data}},
                         {ROWS, sizeof *boxes}};
}

/* The shader gets the top-level structure as an address. That outlives the boxes, unused. */
static void boxes_by_address(scene *s)
{
    structure boxes = {0};
    record_build(s, &boxes, boxes_input(s), false);
    record_top(s, &boxes, false);
    scene_run(s, NULL, false);
    bind_query(s, s->top.address);
    vkCmdDispatch(s->cmd, 1, 1, 1);
    scene_run(s, "55.5 55.5", true);
    structure_destroy(s, &boxes);
}

/* Builds a mesh, and runs that with a query about it. */
static VkDeviceSize build_and_measure(scene *s, structure *mesh, float depth, VkQueryType type)
{
    kit *k = s->k;
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type,
                                  .queryCount = 1};
    VkQueryPool pool;
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    record_build(s, mesh, mesh_input(s, depth), false);
    vkCmdResetQueryPool(s->cmd, pool, 0, 1);
    KIT_FN(k, vkCmdWriteAccelerationStructuresPropertiesKHR)
    (s->cmd, 1, &mesh->handle, type, pool, 0);
    scene_run(s, NULL, false);
    VkDeviceSize size = 0;
    KIT_CHECK(vkGetQueryPoolResults(k->device, pool, 0, 1, sizeof size, &size, sizeof size,
                                    VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    KIT_ASSERT(size);
    return size;
}

static void compaction(scene *s)
{
    structure original = {0};
    structure compact = structure_create(
        s, BOTTOM_LEVEL,
        build_and_measure(s, &original, 2,
                          VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR));
    VkCopyAccelerationStructureInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, NULL, original.handle,
        compact.handle, VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR};
    KIT_FN(s->k, vkCmdCopyAccelerationStructureKHR)(s->cmd, &info);
    scene_run(s, NULL, false);
    structure_destroy(s, &original);
    record_top(s, &compact, false);
    trace(s, "23.5 23.5");
    structure_destroy(s, &compact);
}

static void serialize_through(scene *s, bool is_through_host)
{
    structure original = {0};
    VkDeviceSize size = build_and_measure(
        s, &original, 4, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR);
    addressed first = scene_buffer(s, size, is_through_host ? kit_scratch(s->k, size) : NULL);
    VkCopyAccelerationStructureToMemoryInfoKHR out = {
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
        NULL,
        original.handle,
        {first.address},
        VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    KIT_FN(s->k, vkCmdCopyAccelerationStructureToMemoryKHR)(s->cmd, &out);
    scene_run(s, NULL, false);
    structure copy = structure_create(s, BOTTOM_LEVEL, original.size);
    structure_destroy(s, &original);

    addressed second = scene_temporary(
        s, size, is_through_host ? (char *)first.buffer->mapped + first.offset : NULL);
    if (!is_through_host)
        vkCmdCopyBuffer(s->cmd, first.buffer->handle, second.buffer->handle, 1,
                        &(VkBufferCopy){first.offset, second.offset, size});
    kit_barrier(s->cmd);
    VkCopyMemoryToAccelerationStructureInfoKHR in = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        NULL,
        {second.address},
        copy.handle,
        VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    KIT_FN(s->k, vkCmdCopyMemoryToAccelerationStructureKHR)(s->cmd, &in);
    kit_barrier(s->cmd);
    record_top(s, &copy, false);
    trace(s, "45.7 45.7");
    structure_destroy(s, &copy);
    kit_buffer_destroy(s->k, first.buffer);
}

static void serialization(scene *s)
{
    serialize_through(s, false);
}

static void serialization_through_host(scene *s)
{
    serialize_through(s, true);
}

/* The device itself puts each command in its place. */
static VkDeviceAddress record_command(scene *s, const void *data, size_t size)
{
    addressed command = scene_temporary(s, size, NULL);
    vkCmdUpdateBuffer(s->cmd, command.buffer->handle, command.offset, size, data);
    kit_barrier(s->cmd);
    return command.address;
}

/* The first trace covers the upper row only. */
static void indirect_traces(scene *s)
{
    const VkStridedDeviceAddressRegionKHR *t = s->tables;
    VkTraceRaysIndirectCommand2KHR all = {t[0].deviceAddress,
                                          t[0].size,
                                          t[1].deviceAddress,
                                          t[1].size,
                                          t[1].stride,
                                          t[2].deviceAddress,
                                          t[2].size,
                                          t[2].stride,
                                          t[3].deviceAddress,
                                          t[3].size,
                                          t[3].stride,
                                          COLUMNS,
                                          ROWS,
                                          1};
    record_top(s, &s->bottom, false);
    bind_rays(s);
    KIT_FN(s->k, vkCmdTraceRaysIndirect2KHR)(s->cmd, record_command(s, &all, sizeof all));
    kit_barrier(s->cmd);
    record_build(s, &s->bottom, mesh_input(s, 2), false);
    record_top(s, &s->bottom, false);
    VkTraceRaysIndirectCommandKHR row = {COLUMNS, 1, 1};
    VkDeviceAddress command = record_command(s, &row, sizeof row);
    KIT_FN(s->k, vkCmdTraceRaysIndirectKHR)(s->cmd, &t[0], &t[1], &t[2], &t[3], command);
    kit_barrier(s->cmd);
    record_build(s, &s->bottom, mesh_input(s, 1), false);
    scene_run(s, "23.5 12.4", false);
}

/* The mesh and the instances take fewer primitives than they could; lavapipe 25 would lose all
 * boxes beside an inactive one. A fake GPU reads ranges as a build is recorded, so they are written
 * a submit earlier. */
static void indirect_builds(scene *s)
{
    const VkAccelerationStructureBuildRangeInfoKHR ranges[] = {
        {1, sizeof(uint16_t), CORNERS, sizeof(VkTransformMatrixKHR)},
        {ROWS, sizeof(float[8])},
        {2, sizeof(VkAccelerationStructureInstanceKHR)}};
    addressed indirect = scene_buffer(s, sizeof ranges, NULL);
    vkCmdUpdateBuffer(s->cmd, indirect.buffer->handle, indirect.offset, sizeof ranges, ranges);
    scene_run(s, NULL, false);

    structure built[2] = {0};
    build_input inputs[] = {mesh_input(s, 3), boxes_input(s), {{0}}};
    for (size_t i = 0; i < VKT_COUNT(built); i++) {
        inputs[i].indirect_range = indirect.address + i * sizeof *ranges;
        record_build(s, &built[i], inputs[i], false);
    }
    VkAccelerationStructureInstanceKHR instances[] = {
        instance_of(&built[0], 0, 0), instance_of(&built[0], 1, 0), instance_of(&built[1], 2, 0),
        instance_of(&built[0], 3, 0)};
    inputs[2] =
        instances_input(scene_temporary(s, sizeof instances, instances).address, false, COLUMNS);
    inputs[2].indirect_range = indirect.address + 2 * sizeof *ranges;
    record_build(s, &s->top, inputs[2], false);
    scene_run(s, NULL, false);
    bind_query(s, 0);
    vkCmdDispatch(s->cmd, 1, 1, 1);
    scene_run(s, ".35. ..5.", true);
    for (size_t i = 0; i < VKT_COUNT(built); i++)
        structure_destroy(s, &built[i]);
}

/* Not legal: nothing orders the trace after the build. */
static void missing_barrier(scene *s)
{
    s->omits_barriers = true;
    record_top(s, &s->bottom, false);
    s->omits_barriers = false;
    record_trace(s);
    scene_run(s, NULL, false);
}

/* Validation layer 1.4.341 crashes on this, unless the capture layer is above it. */
static void deferred_operations(scene *s)
{
    pipeline_create(s, true);
    record_top(s, &s->bottom, false);
    trace(s, "12.4 12.4");
}

static void print_offers(scene *s)
{
    VkPhysicalDeviceAccelerationStructureFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR};
    vkGetPhysicalDeviceFeatures2(
        s->k->physical,
        &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features});
    printf("host commands %u, capture replay %u\n", features.accelerationStructureHostCommands,
           features.accelerationStructureCaptureReplay);
}

static const struct {
    const char *name;
    void (*run)(scene *s);
} cases[] = {
    {"updates", updates},
    {"shader-instances", shader_instances},
    {"instance-pointers", instance_pointers},
    {"boxes-by-address", boxes_by_address},
    {"compaction", compaction},
    {"serialization", serialization},
    {"serialization-through-host", serialization_through_host},
    {"indirect-traces", indirect_traces},
    {"indirect-builds", indirect_builds},
    {"deferred-operations", deferred_operations},
    {"missing-barrier", missing_barrier},
    {"offers", print_offers},
};

int main(int count, char **names)
{
    bool builds_indirectly = false;
    for (int i = 1; i < count; i++)
        builds_indirectly |= !strcmp(names[i], "indirect-builds");
    scene s;
    scene_open(&s, builds_indirectly);
    trace(&s, "12.4 12.4");
    for (int i = 1; i < count; i++) {
        size_t at = 0;
        while (strcmp(cases[at].name, names[i]) != 0)
            if (++at == VKT_COUNT(cases))
                kit_fail("there is no case %s", names[i]);
        printf("case %s\n", names[i]);
        cases[at].run(&s);
    }
    scene_close(&s);
    return 0;
}
