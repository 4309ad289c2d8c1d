/* Each queue's log of the barriers and semaphore operations in flight. It explains findings and
 * feeds the advice; whether two accesses are ordered does not depend on it. */
#pragma once

#include "analyze/hazards/engine.h"

vkt_dependency_side vkt_source_side(VkPipelineStageFlags2 stages, VkAccessFlags2 access);
vkt_dependency_side vkt_destination_side(VkPipelineStageFlags2 stages, VkAccessFlags2 access);

/* Adds one at the current command and tick. It is valid until the next is added. */
vkt_dependency *vkt_dependencies_add(vkt_analysis *a, vkt_dependency_kind kind);

/* The number that the next one gets. */
static inline uint64_t vkt_dependencies_end(const vkt_queue_order *order)
{
    return order->first + order->log.count;
}

/* NULL where it has left the log. */
static inline vkt_dependency *vkt_dependencies_at(const vkt_queue_order *order, uint64_t number)
{
    return number >= order->retired && number < vkt_dependencies_end(order)
               ? &order->log.items[number - order->first]
               : NULL;
}

/* Hands those of the batches up to `last_complete` to the advice, and any that are too many. */
void vkt_dependencies_retire(vkt_analysis *a, vkt_queue_order *order, uint64_t last_complete);
