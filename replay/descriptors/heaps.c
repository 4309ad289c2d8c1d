/* The commands of VK_EXT_descriptor_heap. Its traces replay only on the capture driver, so a live
 * descriptor has the size and the place of the captured one. */
#include "replay/addresses/addresses.h"
#include "replay/descriptors/state.h"

#ifdef VK_EXT_descriptor_heap

static bool write_descriptors(vkt_replay *replay, vkt_record *record)
{
    if (!replay->translation)
        return true;
    bool has_resources = record->command == VKT_CMD_vkWriteResourceDescriptorsEXT;
    const vkt_args_vkWriteResourceDescriptorsEXT *resources = record->args;
    const vkt_args_vkWriteSamplerDescriptorsEXT *samplers = record->args;
    uint32_t count = has_resources ? resources->resourceCount : samplers->samplerCount;
    VkHostAddressRangeEXT *ranges =
        (void *)(has_resources ? resources->pDescriptors : samplers->pDescriptors);
    vkt_known_descriptors *known = &replay->translation->memory->known;
    for (uint32_t i = 0; i < count; i++) {
        if (i >= known->latest.count || !known->latest.items[i])
            return vkt_replay_fail(replay, VKT_BAD_INPUT, "no descriptor has such a size");
        ranges[i].address = vkt_arena_alloc(&replay->arena, 1, VKT_LARGEST_DESCRIPTOR);
    }
    vkt_adapt_layouts(record);
    if (!vkt_call_translate(replay, record))
        return false;
    for (uint32_t i = 0; has_resources && i < count; i++) {
        const VkResourceDescriptorInfoEXT *info = &resources->pResources[i];
        if (info->type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR && info->data.pAddressRange)
            *(VkDeviceAddressRangeEXT *)info->data.pAddressRange = (VkDeviceAddressRangeEXT){
                vkt_live_address(replay->subject->device, VKT_SPACE_STRUCTURES,
                                 known->latest.items[i]->given.address)};
    }
    if (!vkt_call_driver(replay, record))
        return false;
    for (uint32_t i = 0; i < count; i++)
        vkt_known_descriptor_set_live(known, known->latest.items[i], ranges[i].address,
                                      (uint32_t)ranges[i].size);
    return true;
}

/* Samplers name a color by its index, so it must get the one that it had. */
static bool register_color(vkt_replay *replay, vkt_record *record)
{
    VKT_ARGS(record, vkRegisterCustomBorderColorEXT)->requestIndex = VK_TRUE;
    return vkt_call_driver(replay, record);
}

static VkBindHeapInfoEXT *info_of(vkt_replay *replay, const vkt_descriptor_region *region)
{
    VkBindHeapInfoEXT info = {VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
                              NULL,
                              {region->live_place, region->size},
                              region->heap.reserved_offset,
                              region->heap.reserved_size};
    return vkt_arena_memdup(&replay->arena, &info, sizeof info);
}

static bool give_heap(vkt_replay *replay, vkt_translated_commands *commands, vkt_heap_kind kind,
                      vkt_heap heap)
{
    const vkt_dispatch *vk = &commands->live->device->vk;
    if (!vk->vkCmdBindResourceHeapEXT)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks the command");
    vkt_translated_binds *binds = vkt_translated_binds_of(commands);
    vkt_descriptor_region *region = vkt_region_for_heap(replay, commands, kind, &heap);
    binds->heaps[kind] = (vkt_bound_region){region};
    binds->buffer_count = 0;
    if (region && kind == VKT_HEAP_OF_SAMPLERS)
        vk->vkCmdBindSamplerHeapEXT(commands->live->handle, info_of(replay, region));
    else if (region)
        vk->vkCmdBindResourceHeapEXT(commands->live->handle, info_of(replay, region));
    return region;
}

static bool bind_heap(vkt_replay *replay, vkt_record *record)
{
    vkt_descriptor_bind bind;
    vkt_descriptor_bind_of(record->command, record->args, &bind);
    vkt_translated_commands *commands =
        vkt_translated_commands_of(replay, VKT_ID(*(VkCommandBuffer *)record->args));
    return commands && give_heap(replay, commands, bind.heap_kind, bind.heap);
}

bool vkt_heaps_bind_again(vkt_replay *replay, vkt_translated_commands *commands)
{
    for (vkt_heap_kind kind = 0; kind < VKT_HEAP_KINDS; kind++) {
        const vkt_bound_region *bound = &commands->binds->heaps[kind];
        if (bound->is_outdated && !give_heap(replay, commands, kind, bound->region->heap))
            return false;
    }
    return true;
}

bool vkt_heaps_inherit(vkt_replay *replay, vkt_translated_commands *commands,
                       const VkCommandBufferBeginInfo *info)
{
    for (vkt_heap_kind kind = 0; kind < VKT_HEAP_KINDS; kind++) {
        vkt_heap heap;
        const vkt_descriptor_region **region = &replay->translation->inherited[kind];
        *region = NULL;
        if (vkt_inherited_heap_of(info, kind, &heap) &&
            !(*region = vkt_region_for_heap(replay, commands, kind, &heap)))
            return false;
    }
    return true;
}

void vkt_translation_begin(vkt_replay *replay, const VkCommandBufferBeginInfo *info)
{
    VkCommandBufferInheritanceDescriptorHeapInfoEXT *heaps =
        vkt_chain_find(info->pInheritanceInfo,
                       VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT);
    if (!heaps || !replay->translation)
        return;
    const vkt_descriptor_region *const *regions = replay->translation->inherited;
    const vkt_descriptor_region *samplers = regions[VKT_HEAP_OF_SAMPLERS];
    const vkt_descriptor_region *resources = regions[VKT_HEAP_OF_RESOURCES];
    heaps->pSamplerHeapBindInfo = samplers ? info_of(replay, samplers) : NULL;
    heaps->pResourceHeapBindInfo = resources ? info_of(replay, resources) : NULL;
}

static bool add_pushed_addresses(vkt_replay *replay, const vkt_heap_mapping *mapping,
                                 uint64_t *words)
{
    if (mapping->kind == VKT_MAPPING_ANY_ADDRESS)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                               "a shader's binding is mapped to an address that the driver reads "
                               "from memory, which replay cannot translate");
    for (size_t i = 0; i < VKT_COUNT(mapping->pushed_addresses); i++) {
        uint32_t offset = mapping->pushed_addresses[i];
        if (offset < VKT_TRANSLATED_PUSH_DATA)
            *words |= UINT64_C(1) << offset / sizeof(uint64_t);
        else if (offset != VKT_NOT_PUSHED)
            return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                                   "replay translates addresses in the first %d bytes of push data",
                                   VKT_TRANSLATED_PUSH_DATA);
    }
    return true;
}

bool vkt_heaps_push_addresses(vkt_replay *replay, vkt_translated_commands *commands,
                              vkt_bind_point point)
{
    vkt_translated_binds *binds = commands->binds;
    uint64_t words = 0;
    for (size_t slot = 0; slot < VKT_STAGE_SLOTS; slot++) {
        const vkt_heap_mappings *mappings =
            vkt_heap_mappings_of(replay->translation->memory, binds->programs[point][slot]);
        for (size_t i = 0; mappings && i < mappings->count; i++)
            if (!add_pushed_addresses(replay, &mappings->items[i], &words))
                return false;
    }
    const vkt_dispatch *vk = &commands->live->device->vk;
    for (uint64_t left = words | binds->live_words; left && vk->vkCmdPushDataEXT;
         left &= left - 1) {
        uint32_t word = (uint32_t)__builtin_ctzll(left);
        uint64_t value = binds->push_data[word];
        if (words >> word & 1)
            value = vkt_live_address(commands->device->live, VKT_SPACE_BUFFERS, value);
        vk->vkCmdPushDataEXT(commands->live->handle,
                             &(VkPushDataInfoEXT){VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT,
                                                  .offset = word * (uint32_t)sizeof value,
                                                  .data = {&value, sizeof value}});
    }
    binds->live_words = words;
    binds->settled_points = 1u << point;
    return true;
}

const vkt_handler vkt_descriptor_heap_handlers[] = {
    VKT_WITH_IDS(vkWriteResourceDescriptorsEXT, write_descriptors),
    VKT_WITH_IDS(vkWriteSamplerDescriptorsEXT, write_descriptors),
    VKT_WITH_HANDLES(vkRegisterCustomBorderColorEXT, register_color),
    VKT_WITH_IDS(vkCmdBindResourceHeapEXT, bind_heap),
    VKT_WITH_IDS(vkCmdBindSamplerHeapEXT, bind_heap),
    {0},
};

#else

bool vkt_heaps_inherit(vkt_replay *replay, vkt_translated_commands *commands,
                       const VkCommandBufferBeginInfo *info)
{
    (void)replay, (void)commands, (void)info;
    return true;
}

void vkt_translation_begin(vkt_replay *replay, const VkCommandBufferBeginInfo *info)
{
    (void)replay, (void)info;
}

bool vkt_heaps_bind_again(vkt_replay *replay, vkt_translated_commands *commands)
{
    (void)replay, (void)commands;
    return true;
}

bool vkt_heaps_push_addresses(vkt_replay *replay, vkt_translated_commands *commands,
                              vkt_bind_point point)
{
    (void)replay, (void)commands, (void)point;
    return true;
}

const vkt_handler vkt_descriptor_heap_handlers[] = {{0}};

#endif
