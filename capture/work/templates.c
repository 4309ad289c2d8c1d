/* Descriptor update templates. Their data has the program's own layout and live handles in it, so
 * it is recorded as the typed writes that it stands for. */
#include "capture/entry.h"
#include "capture/work/commands.h"
#include "capture/work/descriptors.h"
#include "model/calls/effects.h"

#include <string.h>

typedef struct live_template {
    vkt_layer_object base;
    VkPipelineBindPoint bind_point;
    VKT_ARRAY(VkDescriptorUpdateTemplateEntry) entries;
} live_template;

typedef struct expansion {
    VkPipelineBindPoint bind_point;
    uint32_t count;
    const VkWriteDescriptorSet *writes;
} expansion;

static void after_create(vkt_call *call)
{
    const vkt_args_vkCreateDescriptorUpdateTemplate *args = call->args;
    const VkDescriptorUpdateTemplateCreateInfo *info = args->pCreateInfo;
    live_template *template = VKT_CREATED(call, *args->pDescriptorUpdateTemplate);
    if (!template)
        return;
    template->bind_point = info->pipelineBindPoint;
    for (uint32_t i = 0; i < info->descriptorUpdateEntryCount; i++)
        if (info->pDescriptorUpdateEntries[i].descriptorCount)
            VKT_TRY_PUSH(template->entries, info->pDescriptorUpdateEntries[i]);
}

static void release_template(vkt_scope *scope, void *object)
{
    (void)scope;
    VKT_ARRAY_FREE(((live_template *)object)->entries);
}

/* Offsets and strides need not be aligned. */
static void *gather(vkt_caller *caller, const VkDescriptorUpdateTemplateEntry *entry,
                    const uint8_t *data, size_t size)
{
    uint8_t *items = vkt_caller_scratch(caller, entry->descriptorCount, size);
    for (size_t i = 0; items && i < entry->descriptorCount; i++)
        memcpy(items + i * size, data + i * entry->stride, size);
    return items;
}

static void *inline_block(vkt_caller *caller, uint32_t size, const uint8_t *data)
{
    VkWriteDescriptorSetInlineUniformBlock *block = vkt_caller_scratch(caller, 1, sizeof *block);
    if (block)
        *block = (VkWriteDescriptorSetInlineUniformBlock){
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL, size, data};
    return block;
}

static void *structure_list(vkt_caller *caller, const VkDescriptorUpdateTemplateEntry *entry,
                            const uint8_t *data)
{
    VkWriteDescriptorSetAccelerationStructureKHR *list =
        vkt_caller_scratch(caller, 1, sizeof *list);
    const void *handles = gather(caller, entry, data, sizeof(VkAccelerationStructureKHR));
    if (!list || !handles)
        return NULL;
    *list = (VkWriteDescriptorSetAccelerationStructureKHR){
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL,
        entry->descriptorCount, handles};
    return list;
}

static bool fill_write(vkt_caller *caller, VkWriteDescriptorSet *write,
                       const VkDescriptorUpdateTemplateEntry *entry, const uint8_t *data)
{
    switch (vkt_descriptor_class_of(entry->descriptorType)) {
    case VKT_DESCRIPTOR_SAMPLER:
    case VKT_DESCRIPTOR_IMAGE:
        return (write->pImageInfo = gather(caller, entry, data, sizeof(VkDescriptorImageInfo)));
    case VKT_DESCRIPTOR_BUFFER:
        return (write->pBufferInfo = gather(caller, entry, data, sizeof(VkDescriptorBufferInfo)));
    case VKT_DESCRIPTOR_TEXEL_BUFFER:
        return (write->pTexelBufferView = gather(caller, entry, data, sizeof(VkBufferView)));
    case VKT_DESCRIPTOR_INLINE:
        return (write->pNext = inline_block(caller, entry->descriptorCount, data));
    case VKT_DESCRIPTOR_STRUCTURE:
        return (write->pNext = structure_list(caller, entry, data));
    default:
        return false;
    }
}

static expansion expand(vkt_caller *caller, VkDescriptorUpdateTemplate handle, VkDescriptorSet set,
                        const void *data)
{
    const live_template *template = VKT_LIVE(caller->scope, DESCRIPTOR_UPDATE_TEMPLATE, handle);
    VkWriteDescriptorSet *writes =
        template ? vkt_caller_scratch(caller, template->entries.count + 1, sizeof *writes) : NULL;
    if (!writes)
        return (expansion){0};
    uint32_t count = 0;
    VKT_EACH (entry, template->entries) {
        writes[count] = (VkWriteDescriptorSet){.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                               .dstSet = set,
                                               .dstBinding = entry->dstBinding,
                                               .dstArrayElement = entry->dstArrayElement,
                                               .descriptorCount = entry->descriptorCount,
                                               .descriptorType = entry->descriptorType};
        count += fill_write(caller, &writes[count], entry, (const uint8_t *)data + entry->offset);
    }
    return (expansion){template->bind_point, count, writes};
}

void vkt_entry_update_with_template(uint32_t spelling, VkDevice device, VkDescriptorSet set,
                                    VkDescriptorUpdateTemplate handle, const void *data)
{
    vkt_scope *scope = vkt_scope_of(device);
    vkt_args_vkUpdateDescriptorSetWithTemplate args = {device, set, handle};
    vkt_call call;
    vkt_call_open(&call, scope, spelling, &args, NULL);
    scope->vk.vkUpdateDescriptorSetWithTemplate(device, set, handle, data);
    if (!call.caller)
        return;
    expansion typed = expand(call.caller, handle, set, data);
    args.descriptorWriteCount = typed.count;
    args.pDescriptorWrites = typed.writes;
    vkt_sets_write(scope, typed.count, typed.writes);
    vkt_call_close(&call);
}

static void record_push(vkt_caller *caller, uint32_t spelling, const void *args)
{
    vkt_command command = vkt_commands[spelling].command;
    vkt_encode(vkt_recorder_begin(caller->out), command, args);
    vkt_commands_leave(caller, spelling, command, args);
    vkt_arena_reset(&caller->scratch);
}

void vkt_entry_push_with_template(uint32_t spelling, VkCommandBuffer buffer,
                                  VkDescriptorUpdateTemplate handle, VkPipelineLayout layout,
                                  uint32_t set, const void *data)
{
    vkt_caller *caller = vkt_commands_enter(buffer, spelling);
    vkt_scope_of(buffer)->vk.vkCmdPushDescriptorSetWithTemplateKHR(buffer, handle, layout, set,
                                                                   data);
    if (!caller)
        return;
    expansion typed = expand(caller, handle, VK_NULL_HANDLE, data);
    vkt_args_vkCmdPushDescriptorSetWithTemplateKHR args = {
        buffer, handle, typed.bind_point, layout, set, typed.count, typed.writes};
    record_push(caller, spelling, &args);
}

#ifdef VK_KHR_maintenance6
void vkt_entry_push_with_template2(uint32_t spelling, VkCommandBuffer buffer,
                                   const VkPushDescriptorSetWithTemplateInfoKHR *info)
{
    vkt_caller *caller = vkt_commands_enter(buffer, spelling);
    vkt_scope_of(buffer)->vk.vkCmdPushDescriptorSetWithTemplate2KHR(buffer, info);
    if (!caller)
        return;
    VkDescriptorUpdateTemplate handle = info->descriptorUpdateTemplate;
    expansion typed = expand(caller, handle, VK_NULL_HANDLE, info->pData);
    vkt_args_vkCmdPushDescriptorSetWithTemplate2KHR args = {
        buffer, handle, typed.bind_point, info->layout, info->set, typed.count, typed.writes};
    record_push(caller, spelling, &args);
}
#endif

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateDescriptorUpdateTemplate, .after = after_create},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE, sizeof(live_template), release_template},
    {0},
};

const vkt_layer_module vkt_template_module = {hooks, kinds};
