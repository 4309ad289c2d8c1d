/* A stage that holds its code itself gets a shader module, for as long as its pipeline is created.
 */
#include "model/calls/lifetime.h"
#include "replay/adapt/adapter.h"
#include "replay/state.h"

typedef struct extraction {
    vkt_adapter *self;
    VkDevice device;
    VKT_ARRAY(VkShaderModule) modules;
    bool has_failed;
} extraction;

/* Either feature allows such a stage. */
static const char *lack_of(const vkt_adapter *self)
{
    const char *lack = vkt_lacking_feature(self->preflight, "maintenance5");
    return lack ? lack : vkt_lacking_feature(self->preflight, "graphicsPipelineLibrary");
}

static void plan(vkt_adapter *self)
{
    for (uint32_t command = 0; lack_of(self) && command < VKT_COMMAND_LIMIT; command++) {
        const vkt_member *output =
            vkt_command_means(command, VKT_MEANING_CREATES) ? vkt_command_outputs(command) : NULL;
        if (output && output->type->object_type == VK_OBJECT_TYPE_PIPELINE)
            vkt_adapter_want(self, command);
    }
}

static bool extract(void *context, const vkt_visit *visit)
{
    extraction *from = context;
    if (visit->type != &vkt_type_VkPipelineShaderStageCreateInfo)
        return true;
    VkPipelineShaderStageCreateInfo *stage = visit->value;
    const VkShaderModuleCreateInfo *code =
        vkt_chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    if (!code || from->has_failed)
        return false;
    VkShaderModuleCreateInfo alone = *code;
    alone.pNext = NULL;
    vkt_chain_remove(&stage->pNext, alone.sType);
    vkt_chain_remove(&stage->pNext, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
    VkShaderModule id = stage->module = VKT_HANDLE(VkShaderModule, vkt_adapter_new_id(from->self));
    VKT_PUSH(from->modules, id);
    vkt_report_lack(from->self->preflight, VKT_VERDICT_ADAPTATION, lack_of(from->self),
                    "a shader without a module", "a module stands in");
    from->has_failed =
        !VKT_EMIT(from->self, vkCreateShaderModule, from->device, &alone, .pShaderModule = &id);
    return false;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    extraction from = {self, *(VkDevice *)call->args};
    vkt_walk(vkt_args_types[call->command], call->args, extract, &from);
    bool ok = !from.has_failed && vkt_adapter_pass_on(self, call);
    VKT_EACH (module, from.modules)
        ok = ok && VKT_EMIT(self, vkDestroyShaderModule, from.device, *module);
    VKT_ARRAY_FREE(from.modules);
    return ok;
}

const vkt_adapter_ops vkt_inline_shaders_adapter = {.plan = plan, .rewrite = rewrite};
