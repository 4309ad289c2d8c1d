#include "replay/readback/probes.h"

#include <string.h>

static bool is_same_probe(const vkt_probe *a, const vkt_probe *b)
{
    return a->is_before == b->is_before && a->image == b->image &&
           memcmp(&a->subresource, &b->subresource, sizeof a->subresource) == 0;
}

vkt_probe *vkt_probe_plan_add(vkt_probe_plan *plan, const vkt_probe *probe)
{
    vkt_probe *first = vkt_map_get(&plan->probes_by_call, probe->call);
    for (vkt_probe *each = first; each; each = each->next)
        if (is_same_probe(each, probe))
            return each;
    vkt_probe *added = vkt_arena_memdup(&plan->arena, probe, sizeof *probe);
    added->next = first;
    vkt_map_put(&plan->probes_by_call, probe->call, added);
    VKT_PUSH(plan->probes, added);
    return added;
}

void vkt_probe_plan_free(vkt_probe_plan *plan)
{
    VKT_ARRAY_FREE(plan->probes);
    VKT_ARRAY_FREE(plan->results);
    vkt_map_free(&plan->probes_by_call);
    vkt_arena_free(&plan->arena);
}

uint64_t vkt_probe_command_buffer(const vkt_record *record)
{
    bool names_one = record->flags & VKT_IS_RECORDED ||
                     record->command == VKT_CMD_vkBeginCommandBuffer ||
                     record->command == VKT_CMD_vkEndCommandBuffer;
    /* It is the first parameter of them all. */
    return names_one && record->args ? VKT_ID(*(const VkCommandBuffer *)record->args) : 0;
}
