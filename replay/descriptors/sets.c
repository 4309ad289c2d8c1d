/* The commands of VK_EXT_descriptor_buffer. */
#include "replay/addresses/addresses.h"
#include "replay/descriptors/state.h"

static bool lacks_buffers(vkt_replay *replay, const vkt_translated_device *device)
{
    return !device ||
           (!device->live->live.vk.vkGetDescriptorEXT &&
            !vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks the command"));
}

static bool measure_layout(vkt_replay *replay, vkt_record *record)
{
    uint64_t id = VKT_ID(VKT_ARGS(record, vktSetLayoutFacts)->layout);
    vkt_placed_layout *layout =
        replay->translation ? vkt_placed_layout_find(replay->translation->memory, id) : NULL;
    if (!layout || layout->live)
        return true;
    const vkt_live *object = VKT_NEED(replay, DESCRIPTOR_SET_LAYOUT, id);
    vkt_translated_device *device =
        object ? vkt_translated_device_of(replay, object->device->object.id) : NULL;
    if (lacks_buffers(replay, device))
        return false;
    const vkt_live_device *live = &device->live->live;
    layout->live = vkt_alloc(layout->count + 1, sizeof *layout->live);
    for (uint32_t i = 0; i < layout->count; i++) {
        layout->live[i] = layout->places[i];
        vkt_binding_place_measure(&layout->live[i], &device->sizes, &live->vk, live->handle,
                                  VKT_HANDLE(VkDescriptorSetLayout, object->handle));
    }
    return true;
}

/* A view with a Y'CbCr conversion takes several descriptors, and the capture tells how many. */
static uint32_t descriptors_in(const vkt_replay *replay, const vkt_args_vkGetDescriptorEXT *args)
{
    if (args->pDescriptorInfo->type != VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
        return 1;
    const vkt_translated_device *device =
        vkt_map_get(&replay->translation->devices, VKT_ID(args->device));
    uint64_t one =
        vkt_names_get(&device->captured->values, "combinedImageSamplerDescriptorSize", 0);
    return one && args->dataSize > one ? (uint32_t)VKT_MIN(args->dataSize / one, 3) : 1;
}

static bool get_descriptor(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkGetDescriptorEXT *args = record->args;
    if (!replay->translation)
        return true;
    vkt_translated_device *device = vkt_translated_device_of(replay, VKT_ID(args->device));
    if (lacks_buffers(replay, device))
        return false;
    vkt_known_descriptors *known = &replay->translation->memory->known;
    vkt_known_descriptor *descriptor = known->latest.count ? known->latest.items[0] : NULL;
    VkDescriptorGetInfoEXT *info = (VkDescriptorGetInfoEXT *)args->pDescriptorInfo;
    uint64_t bytes[VKT_LARGEST_DESCRIPTOR / sizeof(uint64_t)] = {0};
    args->dataSize = (size_t)descriptors_in(replay, args) *
                     vkt_descriptor_size(&device->sizes, vkt_descriptor_type_bit(info->type));
    args->pDescriptor = bytes;
    if (!descriptor || !args->dataSize || args->dataSize > sizeof bytes)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "no descriptor has such a type and size");
    vkt_adapt_layouts(record);
    if (!vkt_call_translate(replay, record))
        return false;
    if (info->type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        info->data.accelerationStructure =
            vkt_live_address(device->live, VKT_SPACE_STRUCTURES, descriptor->given.address);
    if (!vkt_call_driver(replay, record))
        return false;
    vkt_known_descriptor_set_live(known, descriptor, bytes, (uint32_t)args->dataSize);
    return true;
}

static bool bind_buffers(vkt_replay *replay, vkt_translated_commands *commands,
                         const vkt_descriptor_bind *bind)
{
    vkt_translated_binds *binds = vkt_translated_binds_of(commands);
    for (uint32_t i = 0; i < bind->count && i < VKT_MOST_DESCRIPTOR_BUFFERS; i++)
        binds->buffers[i] = bind->buffers[i].address;
    /* The sets in the program's later buffers stay bound. */
    if (bind->count < binds->buffer_count)
        return true;
    binds->buffer_count = bind->count;
    if (!vkt_set_space_open(replay, commands->device))
        return false;
    const vkt_region_buffer *own = &commands->device->space.buffer;
    VkDescriptorBufferBindingPushDescriptorBufferHandleEXT pushed = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT,
        .buffer = own->handle};
    bool holds_pushed = own->usage & VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT;
    commands->live->device->vk.vkCmdBindDescriptorBuffersEXT(
        commands->live->handle, 1,
        &(VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                            holds_pushed ? &pushed : NULL, own->address,
                                            own->usage});
    return true;
}

static void give_offsets(vkt_replay *replay, const vkt_translated_commands *commands,
                         vkt_bind_point point, uint32_t first, uint32_t count)
{
    const vkt_bound_region *sets = &commands->binds->sets[point][first];
    const uint32_t indices[VKT_MAX_SETS] = {0};
    VkDeviceSize offsets[VKT_MAX_SETS];
    for (uint32_t i = 0; i < count; i++)
        offsets[i] = sets[i].region ? sets[i].region->live_place : 0;
    uint64_t layout =
        vkt_live_handle(replay, VK_OBJECT_TYPE_PIPELINE_LAYOUT, sets->pipeline_layout);
    if (layout)
        commands->live->device->vk.vkCmdSetDescriptorBufferOffsetsEXT(
            commands->live->handle, vkt_bind_point_in_vulkan(point),
            VKT_HANDLE(VkPipelineLayout, layout), first, count, indices, offsets);
}

static bool set_offsets(vkt_replay *replay, vkt_translated_commands *commands,
                        const vkt_descriptor_bind *bind)
{
    vkt_translated_binds *binds = vkt_translated_binds_of(commands);
    for (uint32_t i = 0; i < bind->count; i++) {
        vkt_placed_layout *layout =
            vkt_placed_layout_of_set(replay->translation->memory, bind->layout, bind->first + i);
        if (bind->buffer_indices[i] >= VKT_MOST_DESCRIPTOR_BUFFERS)
            return vkt_replay_fail(replay, VKT_BAD_INPUT, "no such descriptor buffer is bound");
        vkt_bound_region bound = {.pipeline_layout = bind->layout};
        if (layout && layout->live && layout->count &&
            !(bound.region =
                  vkt_region_for_set(replay, commands, layout,
                                     binds->buffers[bind->buffer_indices[i]] + bind->offsets[i])))
            return false;
        for (uint32_t points = bind->points; points;)
            binds->sets[vkt_bind_points_take(&points)][bind->first + i] = bound;
    }
    for (uint32_t points = bind->count ? bind->points : 0; points;)
        give_offsets(replay, commands, vkt_bind_points_take(&points), bind->first, bind->count);
    return !replay->error->status;
}

static bool bind(vkt_replay *replay, vkt_record *record)
{
    vkt_descriptor_bind bind;
    vkt_descriptor_bind_of(record->command, record->args, &bind);
    vkt_translated_commands *commands =
        vkt_translated_commands_of(replay, VKT_ID(*(VkCommandBuffer *)record->args));
    if (!commands || lacks_buffers(replay, commands->device))
        return false;
    if (bind.kind == VKT_BIND_DESCRIPTOR_BUFFERS)
        return bind_buffers(replay, commands, &bind);
    if ((uint64_t)bind.first + bind.count > VKT_MAX_SETS)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "no device has so many sets");
    return set_offsets(replay, commands, &bind);
}

bool vkt_sets_bind_again(vkt_replay *replay, vkt_translated_commands *commands)
{
    for (uint32_t point = 0; point < VKT_BIND_POINT_COUNT; point++) {
        for (uint32_t set = 0; set < VKT_MAX_SETS; set++) {
            vkt_bound_region *bound = &commands->binds->sets[point][set];
            const vkt_resource *buffer =
                bound->is_outdated
                    ? vkt_objects_resource(replay->translation->objects, bound->region->buffer)
                    : NULL;
            bound->is_outdated = false;
            if (!buffer)
                continue;
            bound->region = vkt_region_for_set(replay, commands, bound->region->layout,
                                               buffer->address + bound->region->offset);
            if (!bound->region)
                return false;
            give_offsets(replay, commands, point, set, 1);
        }
    }
    return !replay->error->status;
}

const vkt_handler vkt_descriptor_buffer_handlers[] = {
    VKT_WITH_IDS(vktSetLayoutFacts, measure_layout),
    VKT_WITH_IDS(vkGetDescriptorEXT, get_descriptor),
    VKT_WITH_IDS(vkCmdBindDescriptorBuffersEXT, bind),
    VKT_WITH_IDS(vkCmdSetDescriptorBufferOffsetsEXT, bind),
#ifdef VK_KHR_maintenance6
    VKT_WITH_IDS(vkCmdSetDescriptorBufferOffsets2EXT, bind),
#endif
    {0},
};
