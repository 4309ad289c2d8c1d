#include "replay/adapt/late_pipelines.h"

#include "model/calls/lifetime.h"

typedef struct retained {
    VkDevice device;
    uint64_t users;
    bool is_destroyed;
} retained;

void vkt_want_late_pipelines(vkt_adapter *self)
{
    static const vkt_command commands[] = {
        VKT_CMD_vkCreateGraphicsPipelines, VKT_CMD_vkDestroyPipeline,
        VKT_CMD_vkDestroyShaderModule,     VKT_CMD_vkDestroyPipelineLayout,
        VKT_CMD_vkDestroyRenderPass,
    };
    for (size_t i = 0; i < VKT_COUNT(commands); i++)
        vkt_adapter_want(self, commands[i]);
}

static void retain(vkt_adapter *self, VkDevice device, void *parent, VkObjectType type, uint64_t id)
{
    retained *part = vkt_adapter_keep(self, type, id, parent, sizeof *part);
    if (part) {
        part->device = device;
        part->users++;
    }
}

void vkt_retain_pipeline_parts(vkt_adapter *self, VkDevice device, void *parent,
                               const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++)
        retain(self, device, parent, VK_OBJECT_TYPE_SHADER_MODULE, VKT_ID(info->pStages[i].module));
    retain(self, device, parent, VK_OBJECT_TYPE_PIPELINE_LAYOUT, VKT_ID(info->layout));
    retain(self, device, parent, VK_OBJECT_TYPE_RENDER_PASS, VKT_ID(info->renderPass));
}

static void release(vkt_adapter *self, VkObjectType type, uint64_t id)
{
    retained *part = vkt_adapter_find(self, type, id);
    if (!part || --part->users)
        return;
    VkDevice device = part->is_destroyed ? part->device : VK_NULL_HANDLE;
    vkt_adapter_forget(self, type, id);
    if (!device)
        return;
    if (type == VK_OBJECT_TYPE_SHADER_MODULE)
        VKT_EMIT(self, vkDestroyShaderModule, device, VKT_HANDLE(VkShaderModule, id));
    else if (type == VK_OBJECT_TYPE_PIPELINE_LAYOUT)
        VKT_EMIT(self, vkDestroyPipelineLayout, device, VKT_HANDLE(VkPipelineLayout, id));
    else
        VKT_EMIT(self, vkDestroyRenderPass, device, VKT_HANDLE(VkRenderPass, id));
}

void vkt_release_pipeline_parts(vkt_adapter *self, const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++)
        release(self, VK_OBJECT_TYPE_SHADER_MODULE, VKT_ID(info->pStages[i].module));
    release(self, VK_OBJECT_TYPE_PIPELINE_LAYOUT, VKT_ID(info->layout));
    release(self, VK_OBJECT_TYPE_RENDER_PASS, VKT_ID(info->renderPass));
}

bool vkt_put_off_destroy(vkt_adapter *self, const vkt_record *call)
{
    if (call->command != VKT_CMD_vkDestroyShaderModule &&
        call->command != VKT_CMD_vkDestroyPipelineLayout &&
        call->command != VKT_CMD_vkDestroyRenderPass)
        return false;
    const vkt_member *member = vkt_command_destroyed(call->command);
    retained *part =
        vkt_adapter_find(self, member->type->object_type,
                         vkt_value_load(member->type, (char *)call->args + member->offset));
    if (part)
        part->is_destroyed = true;
    return part;
}

static VkFlags64 *wide_flags(const VkGraphicsPipelineCreateInfo *info)
{
#ifdef VK_KHR_maintenance5
    VkPipelineCreateFlags2CreateInfoKHR *wide =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return &wide->flags;
#endif
    (void)info;
    return NULL;
}

uint64_t vkt_graphics_flags(const VkGraphicsPipelineCreateInfo *info)
{
    const VkFlags64 *wide = wide_flags(info);
    return wide ? *wide : info->flags;
}

void vkt_set_pipeline_flags(VkGraphicsPipelineCreateInfo *info, uint64_t flags)
{
    VkFlags64 *wide = wide_flags(info);
    info->flags = wide ? 0 : (VkFlags)flags;
    if (wide)
        *wide = flags;
}

bool vkt_emit_pipeline(vkt_adapter *self, VkDevice device, VkPipelineCache cache,
                       VkGraphicsPipelineCreateInfo *info, VkPipeline id)
{
    vkt_set_pipeline_flags(info,
                           vkt_graphics_flags(info) & ~(uint64_t)VK_PIPELINE_CREATE_DERIVATIVE_BIT);
    info->basePipelineHandle = VK_NULL_HANDLE;
    info->basePipelineIndex = -1;
    return VKT_EMIT(self, vkCreateGraphicsPipelines, device, cache, 1, info, .pPipelines = &id);
}
