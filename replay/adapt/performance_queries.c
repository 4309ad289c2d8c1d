/* Performance counters are numbered by one driver, and need a lock on the whole GPU. On any device,
 * such a pool becomes an occlusion pool that is only ever reset. */
#include "replay/adapt/adapter.h"
#include "replay/state.h"

static const vkt_command uses_of_a_pool[] = {
    VKT_CMD_vkCmdBeginQuery,
    VKT_CMD_vkCmdBeginQueryIndexedEXT,
    VKT_CMD_vkCmdEndQuery,
    VKT_CMD_vkCmdEndQueryIndexedEXT,
    VKT_CMD_vkCmdCopyQueryPoolResults,
    VKT_CMD_vkGetQueryPoolResults,
    VKT_CMD_vkDestroyQueryPool,
};

static void plan(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkCreateQueryPool);
    vkt_adapter_want(self, VKT_CMD_vkAcquireProfilingLockKHR);
    vkt_adapter_want(self, VKT_CMD_vkReleaseProfilingLockKHR);
}

static void replace_pool(vkt_adapter *self, const vkt_args_vkCreateQueryPool *args)
{
    VkQueryPoolCreateInfo *info = (VkQueryPoolCreateInfo *)args->pCreateInfo;
    if (info->queryType != VK_QUERY_TYPE_PERFORMANCE_QUERY_KHR)
        return;
    info->queryType = VK_QUERY_TYPE_OCCLUSION;
    info->pNext = NULL;
    vkt_adapter_keep(self, VK_OBJECT_TYPE_QUERY_POOL, VKT_ID(*args->pQueryPool), NULL, 1);
    for (size_t i = 0; i < VKT_COUNT(uses_of_a_pool); i++)
        vkt_adapter_want(self, uses_of_a_pool[i]);
    vkt_adapter_want(self, VKT_CMD_vkQueueSubmit);
    vkt_adapter_want(self, VKT_CMD_vkQueueSubmit2);
}

static void remove_pass_index(const void *const *chain)
{
    vkt_chain_remove(chain, VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR);
}

/* Each of uses_of_a_pool has it as its second parameter. */
static uint64_t pool_of(const vkt_record *call)
{
    const vkt_member *pool = &vkt_args_types[call->command]->members[1];
    return vkt_value_load(pool->type, (const char *)call->args + pool->offset);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    switch (call->command) {
    case VKT_CMD_vkAcquireProfilingLockKHR:
    case VKT_CMD_vkReleaseProfilingLockKHR:
        return true;
    case VKT_CMD_vkCreateQueryPool:
        replace_pool(self, call->args);
        break;
    case VKT_CMD_vkDestroyQueryPool:
        vkt_adapter_forget(self, VK_OBJECT_TYPE_QUERY_POOL, pool_of(call));
        break;
    case VKT_CMD_vkQueueSubmit:
        for (uint32_t i = 0; i < VKT_ARGS(call, vkQueueSubmit)->submitCount; i++)
            remove_pass_index(&VKT_ARGS(call, vkQueueSubmit)->pSubmits[i].pNext);
        break;
    case VKT_CMD_vkQueueSubmit2:
        for (uint32_t i = 0; i < VKT_ARGS(call, vkQueueSubmit2)->submitCount; i++)
            remove_pass_index(&VKT_ARGS(call, vkQueueSubmit2)->pSubmits[i].pNext);
        break;
    default:
        if (vkt_adapter_find(self, VK_OBJECT_TYPE_QUERY_POOL, pool_of(call)))
            return true;
    }
    return vkt_adapter_pass_on(self, call);
}

const vkt_adapter_ops vkt_performance_queries_adapter = {.plan = plan, .rewrite = rewrite};
