#include "model/objects/descriptor_memory/memory.h"

#include "model/calls/lifetime.h"
#include "model/objects/descriptor_memory/arrays.h"
#include "model/objects/tracker.h"

#include <string.h>

typedef VKT_ARRAY(vkt_placed_layout *) placed_layouts;

vkt_descriptor_memory *vkt_objects_descriptor_memory(const vkt_objects *objects)
{
    return objects->descriptor_memory;
}

vkt_descriptor_memory *vkt_objects_follow_descriptor_memory(vkt_objects *objects)
{
    if (!objects->descriptor_memory) {
        objects->descriptor_memory = VKT_NEW(vkt_descriptor_memory);
        objects->descriptor_memory->objects = objects;
    }
    return objects->descriptor_memory;
}

void vkt_placed_layout_release(vkt_placed_layout *layout)
{
    if (!layout || --layout->references)
        return;
    free(layout->live);
    free(layout);
}

vkt_placed_layout *vkt_placed_layout_find(const vkt_descriptor_memory *memory, uint64_t set_layout)
{
    return vkt_map_get(&memory->set_layouts, set_layout);
}

vkt_placed_layout *vkt_placed_layout_of_set(const vkt_descriptor_memory *memory,
                                            uint64_t pipeline_layout, uint64_t set)
{
    const placed_layouts *sets = vkt_map_get(&memory->pipeline_layouts, pipeline_layout);
    return sets && set < sets->count ? sets->items[set] : NULL;
}

const vkt_heap_mappings *vkt_heap_mappings_of(const vkt_descriptor_memory *memory,
                                              uint64_t pipeline_or_shader)
{
    return vkt_map_get(&memory->mappings, pipeline_or_shader);
}

static bool is_sound(const VktBindingPlace *place)
{
    return place->descriptorCount && place->descriptorSize && place->offset <= UINT32_MAX &&
           place->descriptorSize <= VKT_LARGEST_DESCRIPTOR &&
           place->imageSize < place->descriptorSize;
}

static void add_set_layout(vkt_descriptor_memory *memory, const vkt_args_vktSetLayoutFacts *facts)
{
    uint64_t id = VKT_ID(facts->layout);
    if (!id || vkt_placed_layout_find(memory, id))
        return;
    vkt_placed_layout *layout =
        vkt_alloc(1, sizeof *layout + facts->placeCount * sizeof *layout->places);
    layout->references = 1;
    layout->id = id;
    for (uint32_t i = 0; i < facts->placeCount; i++) {
        const VktBindingPlace *place = &facts->pPlaces[i];
        if (!is_sound(place))
            continue;
        layout->places[layout->count++] = *place;
        layout->size = VKT_MAX(layout->size, place->offset + (uint64_t)place->descriptorCount *
                                                                 place->descriptorSize);
    }
    vkt_map_put(&memory->set_layouts, id, layout);
}

static void add_pipeline_layout(vkt_descriptor_memory *memory,
                                const vkt_args_vkCreatePipelineLayout *args)
{
    const VkPipelineLayoutCreateInfo *info = args->pCreateInfo;
    uint64_t id = VKT_ID(*args->pPipelineLayout);
    if (!id || vkt_map_get(&memory->pipeline_layouts, id))
        return;
    placed_layouts *sets = VKT_NEW(placed_layouts);
    for (uint32_t i = 0; info->pSetLayouts && i < info->setLayoutCount; i++) {
        vkt_placed_layout *layout = vkt_placed_layout_find(memory, VKT_ID(info->pSetLayouts[i]));
        if (layout)
            layout->references++;
        VKT_PUSH(*sets, layout);
    }
    vkt_map_put(&memory->pipeline_layouts, id, sets);
}

static void release_pipeline_layout(placed_layouts *sets)
{
    if (!sets)
        return;
    VKT_EACH (layout, *sets)
        vkt_placed_layout_release(*layout);
    VKT_ARRAY_FREE(*sets);
    free(sets);
}

static void release_mappings(vkt_heap_mappings *mappings)
{
    if (mappings)
        VKT_ARRAY_FREE(*mappings);
    free(mappings);
}

typedef struct gathering {
    const vkt_descriptor_memory *memory;
    vkt_heap_mappings found;
} gathering;

static void add_mapping(void *context, const vkt_heap_mapping *mapping)
{
    VKT_PUSH(((gathering *)context)->found, *mapping);
}

static bool gather_mappings(void *context, const vkt_visit *visit)
{
    gathering *to = context;
    if (visit->type == &vkt_type_VkPipelineShaderStageCreateInfo) {
        const VkPipelineShaderStageCreateInfo *stage = visit->value;
        vkt_heap_mappings_each(stage->pNext, stage->stage, add_mapping, to);
    } else if (visit->type == &vkt_type_VkPipelineLibraryCreateInfoKHR) {
        const VkPipelineLibraryCreateInfoKHR *linked = visit->value;
        for (uint32_t i = 0; i < linked->libraryCount; i++) {
            const vkt_heap_mappings *more =
                vkt_heap_mappings_of(to->memory, VKT_ID(linked->pLibraries[i]));
            for (size_t j = 0; more && j < more->count; j++)
                add_mapping(to, &more->items[j]);
        }
    }
    return false;
}

/* Every command that creates pipelines or shader objects has `pCreateInfos`, one for each. */
static void add_programs(vkt_descriptor_memory *memory, const vkt_record *record)
{
    const vkt_type *args = vkt_args_types[record->command];
    const vkt_member *outputs = vkt_command_outputs(record->command), *infos = args->members;
    while (infos < args->members + args->count && strcmp(infos->name, "pCreateInfos") != 0)
        infos++;
    if (!outputs || infos == args->members + args->count)
        return;
    uint64_t count, id_count;
    char *items = vkt_member_elements(infos, record->args, &count);
    const uint64_t *ids = vkt_member_elements(outputs, record->args, &id_count);
    for (uint64_t i = 0; i < count && i < id_count; i++) {
        gathering to = {memory};
        void *info = items + i * infos->type->size;
        vkt_walk(infos->type, info, gather_mappings, &to);
#ifdef VK_EXT_shader_object
        const VkShaderCreateInfoEXT *shader = info;
        if (infos->type == &vkt_type_VkShaderCreateInfoEXT)
            vkt_heap_mappings_each(shader->pNext, shader->stage, add_mapping, &to);
#endif
        if (to.found.count && ids[i] && !vkt_heap_mappings_of(memory, ids[i]))
            vkt_map_put(&memory->mappings, ids[i], vkt_memdup(&to.found, sizeof to.found));
        else
            VKT_ARRAY_FREE(to.found);
    }
}

static void forget(void *context, VkObjectType type, uint64_t id)
{
    (void)type;
    vkt_descriptor_memory *memory = context;
    vkt_placed_layout_release(vkt_map_remove(&memory->set_layouts, id));
    release_pipeline_layout(vkt_map_remove(&memory->pipeline_layouts, id));
    release_mappings(vkt_map_remove(&memory->mappings, id));
}

static bool has_descriptor_memory(const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        if (!strcmp(info->ppEnabledExtensionNames[i], VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME) ||
            !strcmp(info->ppEnabledExtensionNames[i], "VK_EXT_descriptor_heap"))
            return true;
    return false;
}

void vkt_descriptor_memory_feed(vkt_objects *objects, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkCreateDevice && !objects->options.resources_only &&
        has_descriptor_memory(VKT_ARGS(record, vkCreateDevice)->pCreateInfo))
        vkt_objects_follow_descriptor_memory(objects);
    vkt_descriptor_memory *memory = objects->descriptor_memory;
    if (!memory)
        return;
    vkt_buffer_bytes_feed(&memory->bytes, objects, record);
    vkt_known_descriptors_feed(&memory->known, objects, record);
    if (record->command == VKT_CMD_vktSetLayoutFacts)
        add_set_layout(memory, record->args);
    else if (record->command == VKT_CMD_vkCreatePipelineLayout)
        add_pipeline_layout(memory, record->args);
    else if (vkt_command_means(record->command, VKT_MEANING_CREATES))
        add_programs(memory, record);
    else if (vkt_command_means(record->command, VKT_MEANING_DESTROYS))
        vkt_record_each_destroyed(record, forget, memory);
}

void vkt_descriptor_memory_forget_uses(vkt_descriptor_memory *memory)
{
    VKT_MAP_EACH (entry, &memory->watches) {
        vkt_array_watch_free(entry->value);
        free(entry->value);
    }
    vkt_map_free(&memory->watches);
}

void vkt_descriptor_memory_destroy(vkt_descriptor_memory *memory)
{
    if (!memory)
        return;
    VKT_MAP_EACH (entry, &memory->set_layouts)
        vkt_placed_layout_release(entry->value);
    VKT_MAP_EACH (entry, &memory->pipeline_layouts)
        release_pipeline_layout(entry->value);
    VKT_MAP_EACH (entry, &memory->mappings)
        release_mappings(entry->value);
    vkt_map_free(&memory->set_layouts);
    vkt_map_free(&memory->pipeline_layouts);
    vkt_map_free(&memory->mappings);
    vkt_descriptor_memory_forget_uses(memory);
    vkt_buffer_bytes_free(&memory->bytes);
    vkt_known_descriptors_free(&memory->known);
    free(memory);
}
