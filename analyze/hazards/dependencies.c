#include "analyze/hazards/dependencies.h"

#include "analyze/hazards/advice.h"

#include <string.h>

enum {
    /* For a program whose host never waits. */
    MOST_LOGGED = 1 << 16
};

vkt_dependency_side vkt_source_side(VkPipelineStageFlags2 stages, VkAccessFlags2 access)
{
    vkt_stages named = vkt_stages_of(stages);
    return (vkt_dependency_side){stages, access, named, vkt_stages_before(named),
                                 vkt_access_spelled_out(access)};
}

vkt_dependency_side vkt_destination_side(VkPipelineStageFlags2 stages, VkAccessFlags2 access)
{
    vkt_stages named = vkt_stages_of(stages);
    return (vkt_dependency_side){stages, access, named, vkt_stages_after(named),
                                 vkt_access_spelled_out(access)};
}

vkt_dependency *vkt_dependencies_add(vkt_analysis *a, vkt_dependency_kind kind)
{
    vkt_queue_order *order = vkt_current_order(a);
    VKT_PUSH(order->log, (vkt_dependency){.kind = kind,
                                          .tick = a->hazards->tick,
                                          .batch = a->batch,
                                          .seq = vkt_history_next_seq(a->history) - 1,
                                          .site = vkt_site_now(a)});
    return &order->log.items[order->log.count - 1];
}

void vkt_dependencies_retire(vkt_analysis *a, vkt_queue_order *order, uint64_t last_complete)
{
    for (vkt_dependency *oldest; (oldest = vkt_dependencies_at(order, order->retired));
         order->retired++) {
        if (oldest->batch > last_complete) {
            if (vkt_dependencies_end(order) - order->retired <= MOST_LOGGED)
                break;
            oldest->is_kept = true;
        }
        vkt_advice_learn(a, oldest);
    }
    size_t over = order->retired - order->first;
    if (!over || over < order->log.count / 2)
        return;
    order->log.count -= over;
    memmove(order->log.items, order->log.items + over, order->log.count * sizeof *order->log.items);
    order->first = order->retired;
}
