#include "capture/work/descriptor_memory.h"

#include "capture/work/commands.h"
#include "capture/work/pooled.h"
#include "capture/work/views.h"
#include "model/calls/address_commands.h"
#include "model/calls/descriptor_memory.h"
#include "model/calls/descriptor_sizes.h"
#include "model/calls/effects.h"
#include "model/calls/heap_mappings.h"

#include <string.h>

bool vkt_descriptor_memory_open(vkt_layer_device *device, const VkDeviceCreateInfo *info)
{
    if (!vkt_scope_has(&device->scope, VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME))
        return true;
    device->descriptor_sizes = malloc(sizeof *device->descriptor_sizes);
    if (device->descriptor_sizes)
        *device->descriptor_sizes =
            vkt_descriptor_sizes_of(device->source.vk, device->source.physical_device, info);
    return device->descriptor_sizes;
}

void vkt_set_layout_describe(vkt_call *call)
{
    const vkt_args_vkCreateDescriptorSetLayout *args = call->args;
    const VkDescriptorSetLayoutCreateInfo *info = args->pCreateInfo;
    if (!call->device->descriptor_sizes ||
        !(info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) ||
        info->flags & (VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR |
                       VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT))
        return;
    VktBindingPlace *places =
        vkt_caller_scratch(call->caller, info->bindingCount + (size_t)1, sizeof *places);
    uint32_t count = 0;
    for (uint32_t i = 0; places && i < info->bindingCount; i++) {
        places[count] = vkt_binding_place_of(info, i);
        if (places[count].descriptorCount)
            vkt_binding_place_measure(&places[count++], call->device->descriptor_sizes,
                                      &call->scope->vk, args->device, *args->pSetLayout);
    }
    VKT_NOTE(call->caller, vktSetLayoutFacts, *args->pSetLayout, count, places);
}

void vkt_hide_descriptor_capture_replay(VkPhysicalDeviceFeatures2 *features)
{
    VkPhysicalDeviceDescriptorBufferFeaturesEXT *buffers =
        vkt_chain_find(features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT);
    if (buffers)
        buffers->descriptorBufferCaptureReplay = VK_FALSE;
#ifdef VK_EXT_descriptor_heap
    VkPhysicalDeviceDescriptorHeapFeaturesEXT *heaps =
        vkt_chain_find(features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT);
    if (heaps)
        heaps->descriptorHeapCaptureReplay = VK_FALSE;
#endif
}

/* The program's place may be mapped memory that is slow to read, and the driver need not write all
 * of it. So the driver writes to zeroed bytes of the layer's, which are recorded and copied. */
static void get_descriptor(vkt_call *call)
{
    vkt_args_vkGetDescriptorEXT *args = call->args;
    void *place = args->pDescriptor, *own = vkt_caller_scratch(call->caller, 1, args->dataSize);
    args->pDescriptor = own ? own : place;
    vkt_call_invoke(call);
    if (own)
        memcpy(place, own, args->dataSize);
}

#ifdef VK_EXT_descriptor_heap

/* The program may give more room than a descriptor takes. Some images take several. */
static size_t written_size(const vkt_call *call, VkDescriptorType type, const uint8_t *bytes,
                           size_t room)
{
    const vkt_device_source *source = &call->device->source;
    size_t one = source->vk->vkGetPhysicalDeviceDescriptorSizeEXT(source->physical_device, type);
    size_t size = room;
    while (size > one && !bytes[size - 1])
        size--;
    return one ? VKT_MIN((size + one - 1) / one * one, room) : room;
}

static void write_descriptors(vkt_call *call, uint32_t count, const VkHostAddressRangeEXT **ranges,
                              const VkResourceDescriptorInfoEXT *resources, const VkResult *result)
{
    const VkHostAddressRangeEXT *places = *ranges;
    VkHostAddressRangeEXT *own = vkt_caller_scratch(call->caller, count + (size_t)1, sizeof *own);
    for (uint32_t i = 0; own && i < count; i++) {
        own[i].size = VKT_MIN(places[i].size, VKT_LARGEST_DESCRIPTOR);
        own[i].address = vkt_caller_scratch(call->caller, 1, own[i].size);
        if (!own[i].address)
            own = NULL;
    }
    *ranges = own ? own : places;
    vkt_call_invoke(call);
    for (uint32_t i = 0; own && *result == VK_SUCCESS && i < count; i++) {
        own[i].size = written_size(call, resources ? resources[i].type : VK_DESCRIPTOR_TYPE_SAMPLER,
                                   own[i].address, own[i].size);
        memcpy(places[i].address, own[i].address, own[i].size);
    }
}

static void write_resources(vkt_call *call)
{
    vkt_args_vkWriteResourceDescriptorsEXT *args = call->args;
    write_descriptors(call, args->resourceCount, &args->pDescriptors, args->pResources,
                      &args->result);
}

static void write_samplers(vkt_call *call)
{
    vkt_args_vkWriteSamplerDescriptorsEXT *args = call->args;
    write_descriptors(call, args->samplerCount, &args->pDescriptors, NULL, &args->result);
}

#endif

/* The program may copy a descriptor anywhere, so from here on any work with a descriptor buffer or
 * a heap may reach what it names. */
static void after_giving(vkt_call *call)
{
    enum {
        NEAR = 16 /* addresses that differ only in so many bits may be joined */
    };
    vkt_given_descriptor given;
    for (uint32_t i = 0; vkt_given_descriptor_of(call->command, call->args, i, &given); i++) {
        uint8_t access =
            VKT_REACH_READ | (vkt_descriptor_is_writable(given.type) ? VKT_REACH_MAY_WRITE : 0);
        vkt_reach reach = {0};
        if (given.range)
            reach = (vkt_reach){{0, (given.address >> NEAR) | UINT64_C(1) << 62},
                                given.address,
                                vkt_end_of(given.address, given.range),
                                .kind = VKT_REACH_ADDRESS,
                                .access = access};
        else if (given.view)
            reach = vkt_image_view_reach(call->scope, VKT_HANDLE(VkImageView, given.view), access);
        else if (given.image)
            reach = vkt_reach_of(VKT_LIVE(call->scope, IMAGE, given.image), 0, 0, access);
        vkt_described_add(call->device, &reach);
    }
}

static void follow_bind(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    vkt_descriptor_bind bind;
    vkt_descriptor_bind_of(command, args, &bind);
    commands->uses_described = true;
    for (uint32_t i = 0; bind.kind == VKT_BIND_DESCRIPTOR_BUFFERS && i < bind.count; i++)
        vkt_commands_add_address(commands, bind.buffers[i].address, VK_WHOLE_SIZE, VKT_REACH_READ);
    if (bind.kind != VKT_BIND_HEAP)
        return;
    const vkt_heap *heap = &bind.heap;
    uint64_t after = VKT_MIN(heap->reserved_offset + heap->reserved_size, heap->size);
    vkt_commands_add_address(commands, heap->address, heap->reserved_offset, VKT_REACH_READ);
    vkt_commands_add_address(commands, heap->address + after, heap->size - after, VKT_REACH_READ);
}

/* Generated commands choose their own shaders and constants. */
static void follow_stream(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    vkt_commands_follow(commands, command, args);
    for (uint32_t points = vkt_bind_points_run_by(command, args); points;) {
        vkt_bind_point point = vkt_bind_points_take(&points);
        vkt_shader_writes *writes = &commands->points[point].writes, bound = *writes;
        memset(writes->bindings, 0xFF, sizeof writes->bindings);
        vkt_commands_run_shaders(commands, point);
        *writes = bound;
        vkt_commands_add_around(commands, 0, VKT_REACH_READ | VKT_REACH_MAY_WRITE);
    }
}

typedef struct mapped_pipeline {
    vkt_call *call;
    vkt_layer_pipeline *pipeline;
} mapped_pipeline;

static void add_pointer(const mapped_pipeline *to, vkt_shader_access access, uint32_t push_offset)
{
    vkt_shader_interface one = {.accesses = {&access, 1, 1}};
    if (access.source == VKT_SOURCE_ADDRESS) {
        access.base =
            vkt_expression_make(&one.expressions, VKT_OP_PUSH_CONSTANT, 64,
                                vkt_expression_literal(&one.expressions, 64, push_offset), 0, 0);
        one.pushed_words = vkt_term_of(&one.expressions, access.base)->pushed_words;
    }
    vkt_shader_interface_merge(&to->pipeline->pointers, &one);
    vkt_expressions_free(&one.expressions);
    to->pipeline->writes.is_any = true;
    to->call->device->has_pointers = true;
}

static void add_mapping(void *context, const vkt_heap_mapping *mapping)
{
    const mapped_pipeline *to = context;
    uint64_t written = to->pipeline->writes.bindings[VKT_MIN(mapping->set, VKT_FOLLOWED_SETS - 1)];
    if (mapping->binding_count == 1)
        written &= vkt_binding_bit(mapping->first_binding);
    bool is_buffer =
        mapping->kind == VKT_MAPPING_ADDRESS || mapping->kind == VKT_MAPPING_ANY_ADDRESS;
    vkt_shader_access access = {
        mapping->kind == VKT_MAPPING_ANY_ADDRESS ? VKT_SOURCE_ANYWHERE : VKT_SOURCE_ADDRESS,
        .flags = VKT_ACCESS_READ | (is_buffer && written ? VKT_ACCESS_WRITE : 0),
        .size = VK_WHOLE_SIZE};
    for (size_t i = 0; i < VKT_COUNT(mapping->pushed_addresses); i++)
        if (mapping->pushed_addresses[i] != VKT_NOT_PUSHED || (is_buffer && !i))
            add_pointer(to, access, mapping->pushed_addresses[i]);
}

void vkt_layer_pipeline_add_mappings(vkt_call *call, vkt_layer_pipeline *pipeline,
                                     const void *chain)
{
    vkt_heap_mappings_each(chain, 0, add_mapping, &(mapped_pipeline){call, pipeline});
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetDescriptorEXT, .invoke = get_descriptor, .after = after_giving},
#ifdef VK_EXT_descriptor_heap
    {VKT_CMD_vkWriteResourceDescriptorsEXT, .invoke = write_resources, .after = after_giving},
    {VKT_CMD_vkWriteSamplerDescriptorsEXT, .invoke = write_samplers},
#endif
    {.meanings = VKT_MEANING_BINDS_DESCRIPTOR_MEMORY, .recorded = follow_bind},
    {.meanings = VKT_MEANING_NAMES_ADDRESSES, .recorded = follow_stream},
    {0},
};

const vkt_layer_module vkt_descriptor_memory_module = {hooks, NULL};
