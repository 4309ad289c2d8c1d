/* Ranges of allocations: what reaches come to, as their resources are bound. */
#pragma once

#include "capture/work/reach.h"

typedef struct vkt_memory_range {
    vkt_layer_allocation *allocation; /* retained by the list that it is in */
    uint64_t begin, end;
    uint8_t access; /* vkt_reach_access */
    VkObjectType resource_type;
    vkt_ref resource; /* through which it is written, or zero */
} vkt_memory_range;
typedef VKT_ARRAY(vkt_memory_range) vkt_memory_ranges;

void vkt_memory_ranges_add(vkt_memory_ranges *ranges, const vkt_memory_range *range);
void vkt_memory_ranges_add_all(vkt_memory_ranges *ranges, const vkt_memory_ranges *others);
void vkt_memory_ranges_free(vkt_memory_ranges *ranges);

/* Sorts, and joins the ranges that are alike and at most `gap` bytes apart. */
void vkt_memory_ranges_join(vkt_memory_ranges *ranges, uint64_t gap);

typedef struct vkt_range_visitor {
    void (*visit)(void *context, const vkt_memory_range *range);
    void *context;
} vkt_range_visitor;

/* Under the device's lock: each gives the mappable memory behind bytes of a resource. */
void vkt_resource_visit(const vkt_layer_resource *resource, uint64_t begin, uint64_t end,
                        uint8_t access, const vkt_range_visitor *visitor);
void vkt_reach_visit(vkt_scope *scope, const vkt_reach *reach, const vkt_range_visitor *visitor);

/* What many reaches come to together, kept from submit to submit so that one costs little more than
 * what has been added since. Of either reads or writes. {0} is empty. */
typedef struct vkt_joined_ranges {
    vkt_memory_ranges ranges;
    size_t joined;        /* how many of them were left by the last join */
    bool keeps_resources; /* so that a range goes when its resource has */
} vkt_joined_ranges;

/* For a vkt_range_visitor whose context is a vkt_joined_ranges. */
void vkt_joined_ranges_add(void *context, const vkt_memory_range *range);

void vkt_joined_ranges_visit(vkt_joined_ranges *joined, const vkt_range_visitor *visitor);
void vkt_joined_ranges_clear(vkt_joined_ranges *joined);
