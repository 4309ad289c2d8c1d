/* Shared by lanes.c, which reads lanes, and lane_search.c, which searches them. */
#pragma once

#include "base/interval.h"
#include "base/map.h"
#include "gui/state/lanes.h"

enum {
    VKT_FAN_BITS = 3, /* a node of a lane's tree has 8 children */
    VKT_MAX_LEVELS = 12,
};

typedef struct vkt_pattern_run {
    uint64_t first_seq;
    uint32_t pattern;
} vkt_pattern_run;

/* An event of a pattern. */
typedef struct vkt_pattern_event {
    uint32_t step, bits;
    uint32_t values[VKT_FIELD_COUNT];
    uint32_t layer, layers;
    uint8_t aspects, mip, mips;
    bool is_partial; /* touches only some bytes of a buffer */
} vkt_pattern_event;

/* The steps that one pattern has for one resource. */
typedef struct vkt_part {
    uint32_t pattern, first, count;
    size_t run; /* plus 1, where the steps hold for only that run of the pattern; else 0 */
} vkt_part;

/* All that is read of one resource. */
typedef struct vkt_track {
    const vkt_listed_resource *resource;
    VKT_ARRAY(vkt_pattern_event) steps;
    VKT_ARRAY(vkt_part) parts;
    vkt_map part_of_pattern;       /* to its index, plus 1 */
    vkt_map part_of_run;           /* the same, by vkt_part.run. It goes before the other */
    VKT_ARRAY(vkt_interval) spans; /* of reads that have no events: seqs, in order */
    bool is_complete;
    VKT_ARRAY(vkt_lane *) lanes;
    uint64_t last_used;
} vkt_track;

struct vkt_lane {
    vkt_lanes *lanes;
    vkt_track *track;
    vkt_resource_range range;
    uint32_t *part_bits;
    uint32_t *nodes;    /* the tree, from level 1 up; level 0 is the runs themselves */
    GHashTable *values; /* answers that needed the database: vkt_band by seq and field */
    uint64_t last_used;
};

struct vkt_lanes {
    vkt_document *document;
    VKT_ARRAY(vkt_pattern_run) runs; /* followed by one more that marks the end */
    size_t run_count;
    /* The runs of pattern P are occurrences[starts[P]] up to occurrences[starts[P + 1]]. */
    uint32_t *starts, *occurrences;
    int top_level;
    size_t level_starts[VKT_MAX_LEVELS + 2]; /* of each level in a lane's nodes */

    vkt_map tracks; /* by resource id, plus 1 */
    size_t new_bytes;
    uint64_t turn;
    int64_t allowance, deadline;
    bool is_behind;

    vkt_cluster_list clusters;
    vkt_band_list bands;
};

/* Notes in `is_behind` where the time is up. */
bool vkt_lanes_have_time(vkt_lanes *lanes);

/* The VKT_SETS_ bits of an event that gives `field` this value. */
uint32_t vkt_field_bits(vkt_field field, uint32_t value);

static inline vkt_resource_range vkt_step_range(const vkt_pattern_event *step)
{
    return (vkt_resource_range){0,          0,           step->aspects, step->mip,
                                step->mips, step->layer, step->layers};
}

/* The step's bits where it touches the lane, else 0. */
static inline uint32_t vkt_step_bits(const vkt_lane *lane, const vkt_pattern_event *step)
{
    vkt_resource_range range = vkt_step_range(step);
    return vkt_range_touches(&range, &lane->range) ? step->bits : 0;
}
