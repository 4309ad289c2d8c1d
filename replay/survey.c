#include "replay/survey.h"

#include "format/container/reader.h"
#include "model/calls/meaning.h"
#include "model/objects/schedule.h"
#include "replay/addresses/kept.h"
#include "replay/calls/calls.h"
#include "replay/memory/reuse.h"
#include "replay/memory/shared.h"
#include "replay/memory/sparse.h"
#include "replay/memory/surveyor.h"
#include "replay/supervisor.h"

#include <inttypes.h>
#include <string.h>

/* Allocations that replay and its observers make besides the plan's. */
#define SPARE_ALLOCATIONS 4

typedef struct survey_pass {
    vkt_surveyor surveyor;
    vkt_schedule *schedule;
    bool measures;
} survey_pass;

bool vkt_replay_scan(vkt_replay *replay, const char *stage, bool with_recorded, const bool *wanted,
                     void (*visit)(void *context, vkt_record *record), void *context)
{
    vkt_reader_params params = {.skip_recorded = !with_recorded,
                                .skip_data = true,
                                .wanted = wanted,
                                .progress = replay->params.progress,
                                .stage = stage};
    vkt_reader *reader = vkt_reader_open(replay->trace, &params, replay->error);
    vkt_whereabouts *where = vkt_whereabouts_get();
    for (vkt_record *record; !replay->error->status && (record = vkt_reader_next(reader));) {
        vkt_whereabouts_enter(where, record);
        replay->record = record;
        if (record->args && vkt_record_result(record) >= VK_SUCCESS)
            visit(context, record);
        vkt_arena_reset(&replay->arena);
    }
    replay->record = NULL;
    vkt_whereabouts_enter(where, &(vkt_record){0});
    return vkt_reader_close(reader) && !replay->error->status;
}

uint32_t vkt_survey_sparse_families(const vkt_survey *survey, uint64_t device)
{
    const vkt_surveyed_device *found = vkt_map_get(&survey->devices, device);
    return found ? found->sparse_families : 0;
}

static void close_probe(vkt_surveyed_device *device)
{
    if (device && device->probe) {
        vkt_device_close(device->probe);
        free(device->probe);
        device->probe = NULL;
    }
}

static uint64_t power_of_two(uint64_t value)
{
    return value ? VKT_MIN(value & (0 - value), VKT_MAX_MEMORY_SIZE) : 1;
}

static void add_device(survey_pass *pass, const vkt_record *record)
{
    vkt_replay *replay = pass->surveyor.replay;
    vkt_survey *survey = replay->survey;
    const vkt_args_vkCreateDevice *args = record->args;
    if (vkt_map_get(&survey->devices, VKT_ID(*args->pDevice)))
        return;
    vkt_surveyed_device *device = vkt_arena_alloc(&survey->arena, 1, sizeof *device);
    device->creation = vkt_record_keep(record, &survey->arena);
    if (!device->creation)
        vkt_out_of_memory();
    if (!*args->pDevice ||
        !vkt_record_decode(device->creation, &survey->arena, NULL, NULL, replay->error))
        return;
    vkt_map_put(&survey->devices, VKT_ID(*args->pDevice), device);

    const vkt_facts *captured = vkt_replay_captured_facts(replay, VKT_ID(args->physicalDevice));
    survey->target.captured_granularity =
        VKT_MIN(survey->target.captured_granularity,
                power_of_two(captured->properties.limits.bufferImageGranularity));
    if (!pass->measures)
        return;
    device->probe = VKT_NEW(vkt_device);
    device->probe->queues = vkt_device_map_queues(replay, record, 0);
    if (!vkt_device_open(replay, record, device->probe))
        close_probe(device);
}

static void note_sparse_queue(const vkt_surveyor *surveyor, VkQueue id)
{
    const vkt_queue *queue = vkt_objects_find(surveyor->objects, VK_OBJECT_TYPE_QUEUE, VKT_ID(id));
    vkt_surveyed_device *device =
        queue ? vkt_map_get(&surveyor->survey->devices, queue->object.device) : NULL;
    if (device && queue->family < VKT_MAX_FAMILIES)
        device->sparse_families |= 1u << queue->family;
}

/* What another process or API does to a shared object is not in the trace. */
static void note_imports(vkt_replay *replay, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkAllocateMemory &&
        !vkt_shared_part_of(replay, VKT_ID(*VKT_ARGS(record, vkAllocateMemory)->pMemory)) &&
        vkt_chain_find(VKT_ARGS(record, vkAllocateMemory)->pAllocateInfo->pNext,
                       VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR))
        VKT_REPORT(replay, CAUTION, "memory", "imported memory",
                   "memory is imported from a file descriptor; what was written to it through "
                   "another device or process is missing");
    if (record->command == VKT_CMD_vkImportSemaphoreFdKHR &&
        VKT_ARGS(record, vkImportSemaphoreFdKHR)->pImportSemaphoreFdInfo->handleType !=
            VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        VKT_REPORT(replay, OBSTACLE, "queue", "imported semaphore",
                   "a semaphore is shared with another device or process, whose signals are not in "
                   "the trace");
}

/* These are adapted on every device, the capture device too. */
static void note_stand_ins(vkt_replay *replay, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkCreateQueryPool &&
        VKT_ARGS(record, vkCreateQueryPool)->pCreateInfo->queryType ==
            VK_QUERY_TYPE_PERFORMANCE_QUERY_KHR)
        VKT_REPORT(replay, CAUTION, "extension", "performance queries",
                   "performance queries are left out, so a buffer that their results are copied to "
                   "keeps its old contents");
    const VkImageCreateInfo *image = record->command == VKT_CMD_vkCreateImage
                                         ? VKT_ARGS(record, vkCreateImage)->pCreateInfo
                                         : NULL;
    if (!image || image->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return;
    if (image->flags & VK_IMAGE_CREATE_DISJOINT_BIT)
        VKT_REPORT(replay, OBSTACLE, "format", "disjoint memory planes",
                   "an image with a DRM format modifier is bound by memory planes, which optimal "
                   "tiling does not have");
    else
        VKT_REPORT(replay, CAUTION, "format", "DRM format modifiers",
                   "images with DRM format modifiers get optimal tiling; what the host or another "
                   "process wrote to their memory is missing");
}

static bool is_capture_device(const vkt_replay *replay)
{
    const VkPhysicalDeviceProperties *live = &replay->target->properties;
    VKT_MAP_EACH (entry, &replay->captured_facts) {
        const VkPhysicalDeviceProperties *captured = &((const vkt_facts *)entry->value)->properties;
        if (captured->vendorID != live->vendorID || captured->deviceID != live->deviceID ||
            captured->driverVersion != live->driverVersion ||
            memcmp(captured->pipelineCacheUUID, live->pipelineCacheUUID, VK_UUID_SIZE) != 0)
            return false;
    }
    return true;
}

/* Bytes that only the capture device's driver can read. */
static void note_opaque_data(vkt_replay *replay, const vkt_record *record)
{
    const char *what = NULL;
#ifdef VK_EXT_host_image_copy
    if (record->command == VKT_CMD_vkCopyMemoryToImageEXT &&
        (VKT_ARGS(record, vkCopyMemoryToImageEXT)->pCopyMemoryToImageInfo->flags &
         VK_HOST_IMAGE_COPY_MEMCPY_EXT))
        what = "image data";
#endif
#ifdef VK_EXT_shader_object
    const vkt_args_vkCreateShadersEXT *shaders = record->args;
    if (record->command == VKT_CMD_vkCreateShadersEXT)
        for (uint32_t i = 0; i < shaders->createInfoCount; i++)
            if (shaders->pCreateInfos[i].codeType == VK_SHADER_CODE_TYPE_BINARY_EXT)
                what = "shader code";
#endif
    (void)record;
    if (what && !is_capture_device(replay))
        VKT_REPORT(replay, OBSTACLE, "format", what,
                   "%s is in the capture driver's own form, which no other can read", what);
}

static void note_adaptations(vkt_replay *replay, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkCreatePipelineCache && !is_capture_device(replay))
        VKT_REPORT(replay, ADAPTATION, "format", "pipeline caches", "pipeline caches start empty");
}

static void visit(void *context, vkt_record *record)
{
    survey_pass *pass = context;
    vkt_surveyor *surveyor = &pass->surveyor;
    vkt_survey *survey = surveyor->survey;
    if (record->command == VKT_CMD_vkCreateDevice)
        add_device(pass, record);
    vkt_objects_feed(surveyor->objects, record);
    vkt_placements_feed(surveyor, record);
    vkt_sparse_feed(surveyor, record);
    note_imports(surveyor->replay, record);
    note_stand_ins(surveyor->replay, record);
    note_adaptations(surveyor->replay, record);
    note_opaque_data(surveyor->replay, record);
    if (record->command == VKT_CMD_vkQueueBindSparse)
        note_sparse_queue(surveyor, VKT_ARGS(record, vkQueueBindSparse)->queue);
    if (record->command == VKT_CMD_vkDestroyDevice)
        close_probe(
            vkt_map_get(&survey->devices, VKT_ID(VKT_ARGS(record, vkDestroyDevice)->device)));
    if (survey->waits_before_signals)
        return;
    vkt_schedule_feed(pass->schedule, record);
    survey->waits_before_signals = vkt_schedule_oldest_held(pass->schedule);
    if (survey->waits_before_signals)
        VKT_REPORT(surveyor->replay, ADAPTATION, "queue", "wait before signal",
                   "a batch that waits for a later signal is submitted after that signal");
}

static void report_family(vkt_replay *replay, const vkt_queue_map *map,
                          const VkDeviceQueueCreateInfo *queues)
{
    uint32_t captured = queues->queueFamilyIndex, live = vkt_queue_map_family(map, captured);
    char subject[40];
    snprintf(subject, sizeof subject, "queue family %u", captured);
    if (queues->flags & VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT)
        VKT_REPORT(replay, OBSTACLE, "queue", subject, "protected queues cannot be replayed");
    else if (live == VK_QUEUE_FAMILY_IGNORED)
        VKT_REPORT(replay, OBSTACLE, "queue", subject,
                   "no queue family of this device can do all the work of %s", subject);
    else if (map->wanted_count[live] > map->queue_count[live])
        VKT_REPORT(replay, ADAPTATION, "queue", subject,
                   "%s becomes family %u, where %u queues are merged into %u", subject, live,
                   map->wanted_count[live], map->queue_count[live]);
    else if (live != captured)
        VKT_REPORT(replay, ADAPTATION, "queue", subject, "%s becomes family %u", subject, live);
}

static void report_queues(vkt_replay *replay, const vkt_surveyed_device *device)
{
    if (replay->target->partial && !replay->target->families.count)
        return;
    const VkDeviceCreateInfo *info = VKT_ARGS(device->creation, vkCreateDevice)->pCreateInfo;
    vkt_queue_map map = vkt_device_map_queues(replay, device->creation, device->sparse_families);
    replay->record = device->creation;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        report_family(replay, &map, &info->pQueueCreateInfos[i]);
    replay->record = NULL;
}

static vkt_record binding_of(const vkt_survey *survey, const vkt_placement *placement)
{
    const vkt_planned *planned = vkt_survey_resource(survey, placement->resource);
    return (vkt_record){.command = vkt_commands[planned->spelling].command,
                        .spelling = planned->spelling,
                        .call = planned->call,
                        .frame = planned->frame};
}

static void report_split(vkt_replay *replay, const vkt_split *split)
{
    const vkt_survey *survey = replay->survey;
    const vkt_placement *a = &survey->plan.placements.items[split->earlier];
    const vkt_placement *b = &survey->plan.placements.items[split->later];
    const vkt_planned *earlier = vkt_survey_resource(survey, a->resource);
    const vkt_planned *later = vkt_survey_resource(survey, b->resource);
    vkt_record binding = binding_of(survey, b);
    replay->record = &binding;
    uint32_t flags = a->flags | b->flags;
    bool are_buffers = earlier->is_buffer && later->is_buffer;
#define PAIR "resources %" PRIu64 " and %" PRIu64
    if (!split->shares_contents || !(flags & VKT_PLACEMENT_WRITABLE))
        VKT_REPORT(replay, ADAPTATION, "memory", "aliases parted",
                   "aliases that pass nothing to each other, as " PAIR ", get memory of their own",
                   a->resource, b->resource);
    else if (are_buffers && a->device == b->device && !(flags & VKT_PLACEMENT_ADDRESSED))
        VKT_REPORT(replay, ADAPTATION, "memory", "aliases copied",
                   "buffers that cannot overlap here, as " PAIR ", are kept equal by copies",
                   a->resource, b->resource);
    else if (flags & VKT_PLACEMENT_LINEAR)
        VKT_REPORT(replay, CAUTION, "memory", "aliases lost",
                   PAIR " cannot overlap here as they did, so not all that the device writes "
                        "through one is seen through the other",
                   a->resource, b->resource);
    else
        VKT_REPORT(replay, OBSTACLE, "memory", "aliases lost",
                   PAIR " share their contents, but cannot share memory on this device",
                   a->resource, b->resource);
#undef PAIR
    replay->record = NULL;
}

static void report_placement(vkt_replay *replay, const vkt_placement *placement)
{
    const vkt_survey *survey = replay->survey;
    if (!(placement->flags & VKT_PLACEMENT_HOST_WRITES))
        return;
    vkt_record binding = binding_of(survey, placement);
    replay->record = &binding;
    uint32_t type = survey->plan.blocks.items[placement->block].type;
    VkMemoryPropertyFlags properties = survey->target.memory.memoryTypes[type].propertyFlags;
    if (!(properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) &&
        !vkt_survey_resource(survey, placement->resource)->is_buffer)
        VKT_REPORT(replay, OBSTACLE, "memory", "mappable memory",
                   "the host writes resource %" PRIu64 ", which cannot be mapped on this device",
                   placement->resource);
    else if (!(placement->flags & VKT_PLACEMENT_RIGID))
        VKT_REPORT(replay, ADAPTATION, "memory", "row pitch",
                   "host writes to linear images are moved to this device's rows");
    replay->record = NULL;
}

static void report_memory(vkt_replay *replay)
{
    const vkt_memory_plan *plan = &replay->survey->plan;
    const vkt_memory_target *target = &replay->survey->target;
    VKT_EACH (split, plan->splits)
        report_split(replay, split);
    VKT_EACH (placement, plan->placements)
        report_placement(replay, placement);
    uint32_t limit = replay->target->properties.limits.maxMemoryAllocationCount;
    if (plan->allocations > limit)
        VKT_REPORT(replay, OBSTACLE, "limit", "maxMemoryAllocationCount",
                   "the resources need %" PRIu64 " allocations; this device allows %u",
                   plan->allocations, limit);
    /* Drivers let programs exceed a heap, and what the program did, replay may. */
    if (is_capture_device(replay))
        return;
    for (uint32_t heap = 0; heap < target->memory.memoryHeapCount; heap++)
        if (plan->heap_bytes[heap] > target->memory.memoryHeaps[heap].size)
            VKT_REPORT(replay, OBSTACLE, "memory", "heap size",
                       "the resources need %" PRIu64 " bytes of heap %u, which has %" PRIu64,
                       plan->heap_bytes[heap], heap, target->memory.memoryHeaps[heap].size);
    if (!plan->placements.count)
        return;
    vkt_record first = binding_of(replay->survey, plan->placements.items);
    vkt_preflight_add(replay->preflight, VKT_VERDICT_ADAPTATION, "memory", "placement", &first,
                      "%zu bindings get new memory types and places, in at most %" PRIu64
                      " allocations",
                      plan->placements.count, plan->allocations);
}

static vkt_memory_target target_of(const vkt_facts *facts)
{
    const VkPhysicalDeviceLimits *limits = &facts->properties.limits;
    uint32_t count = limits->maxMemoryAllocationCount;
    uint64_t size = vkt_names_get(&facts->values, "maxMemoryAllocationSize", 0);
    return (vkt_memory_target){
        .memory = facts->memory,
        .granularity = power_of_two(limits->bufferImageGranularity),
        .captured_granularity = VKT_MAX_MEMORY_SIZE,
        .atom_size = power_of_two(limits->nonCoherentAtomSize),
        .max_allocation_size = size ? VKT_MIN(size, VKT_MAX_MEMORY_SIZE) : UINT64_C(1) << 30,
        .max_allocations = count - VKT_MIN(count / 4, SPARE_ALLOCATIONS),
    };
}

static void read_budgets(const vkt_replay *replay, vkt_memory_target *target)
{
    if (!replay->gpus || !replay->gpus->vk.vkGetPhysicalDeviceMemoryProperties2 ||
        !vkt_names_has(&replay->target->extensions, VK_EXT_MEMORY_BUDGET_EXTENSION_NAME))
        return;
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 memory = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
    replay->gpus->vk.vkGetPhysicalDeviceMemoryProperties2(replay->source.physical_device, &memory);
    memcpy(target->budgets, budget.heapBudget, sizeof target->budgets);
}

static void run_nothing(void *context, const vkt_scheduled_batch *batch)
{
    (void)context, (void)batch;
}

static bool is_of_no_bearing(const vkt_type *type)
{
    static const vkt_type *const types[] = {
        &vkt_type_VkCommandBuffer,
        &vkt_type_VkDescriptorPool,
        &vkt_type_VkDescriptorSet,
        &vkt_type_VkDescriptorSetLayout,
        &vkt_type_VkDescriptorUpdateTemplate,
        &vkt_type_VkEvent,
        &vkt_type_VkFence,
        &vkt_type_VkPipeline,
        &vkt_type_VkQueryPool,
        &vkt_type_VkSampler,
        &vkt_type_VkShaderModule,
    };
    for (size_t i = 0; i < VKT_COUNT(types); i++)
        if (type == types[i])
            return true;
    return false;
}

/* Leaves out what programs call most, and what has no bearing on memory or queues. */
static bool is_wanted(vkt_command command)
{
    const vkt_type *args = vkt_args_types[command];
    if (!args || vkt_commands[command].flags & VKT_IS_NOTE ||
        command == VKT_CMD_vkCreateQueryPool ||
        vkt_command_means(command, VKT_MEANING_QUEUES | VKT_MEANING_ACQUIRES))
        return true;
    for (uint32_t i = 0; i < args->count; i++)
        if (is_of_no_bearing(args->members[i].type))
            return false;
    return !vkt_command_means(command, VKT_MEANING_UPDATES_DESCRIPTORS);
}

bool vkt_survey_run(vkt_replay *replay)
{
    vkt_survey *survey = replay->survey = VKT_NEW(vkt_survey);
    survey->target = target_of(replay->target);
    read_budgets(replay, &survey->target);
    if (!vkt_shared_plan(replay))
        return false;
    survey_pass pass = {
        .surveyor = {replay, survey},
        .measures = replay->gpus && !vkt_preflight_count(replay->preflight, VKT_VERDICT_OBSTACLE),
    };
    vkt_objects_options options = vkt_placements_options(&pass.surveyor);
    pass.surveyor.objects = vkt_objects_create(&options);
    pass.schedule = vkt_schedule_create(pass.surveyor.objects, run_nothing, NULL);
    bool wanted[VKT_COMMAND_LIMIT];
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++)
        wanted[command] = vkt_commands[command].name && is_wanted(command);
    bool ok = vkt_replay_scan(replay, "planning", false, wanted, visit, &pass);
    vkt_schedule_destroy(pass.schedule);
    vkt_objects_destroy(pass.surveyor.objects);
    vkt_reuse_finish(survey);
    VKT_MAP_EACH (entry, &survey->devices) {
        close_probe(entry->value);
        report_queues(replay, entry->value);
    }
    if (ok && pass.measures) {
        if (!is_capture_device(replay) || survey->shared.count || !vkt_plan_kept_addresses(replay))
            vkt_memory_plan_make(&survey->plan, &survey->target);
        report_memory(replay);
    }
    return ok && !replay->error->status;
}

void vkt_survey_destroy(vkt_survey *survey)
{
    if (!survey)
        return;
    vkt_memory_plan_free(&survey->plan);
    vkt_shared_free(&survey->shared);
    vkt_map_free(&survey->planned);
    VKT_ARRAY_FREE(survey->takers);
    vkt_map_free(&survey->devices);
    vkt_arena_free(&survey->arena);
    free(survey);
}
