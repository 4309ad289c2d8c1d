/* What timelines show, at a cost that depends on their width in pixels and not on their length.
 *
 * The database stores each repeated run of events once. A lane, which is a part of one resource,
 * holds its events of each distinct run, and a tree over all runs that says which kinds of event
 * lie below each node. A search descends only until a node is thinner than the caller's grain.
 *
 * Main thread only. */
#pragma once

#include "gui/state/document.h"

typedef struct vkt_lanes vkt_lanes;
typedef struct vkt_lane vkt_lane;

/* Failures, here and below, go to the document's `error`. */
vkt_lanes *vkt_lanes_open(vkt_document *document);
void vkt_lanes_close(vkt_lanes *lanes);

/* Gives the calls that follow this long to read from the database, and invalidates all lanes. */
void vkt_lanes_allow(vkt_lanes *lanes, int64_t microseconds);

/* Whether an answer since then was incomplete for lack of time. Asking again gets further. */
bool vkt_lanes_are_behind(const vkt_lanes *lanes);

/* NULL while it is still being read. A NULL `resource` gives the lane of the debug labels. */
vkt_lane *vkt_lanes_get(vkt_lanes *lanes, const vkt_listed_resource *resource,
                        vkt_resource_range range);

/* What an event does. The lowest bits are 1 << vkt_hue of the layout that it sets. */
enum {
    VKT_SETS_LAYOUT = (1 << 12) - 1,
    VKT_SETS_DEFINED = 1 << 12,
    VKT_SETS_UNDEFINED = 1 << 13,
    VKT_SETS_CONTENTS = VKT_SETS_DEFINED | VKT_SETS_UNDEFINED,
    VKT_SETS_OWNER = 1 << 14,
    VKT_SETS_LABEL = 1 << 15,
    VKT_DOES_READ = 1 << 16,
    VKT_DOES_WRITE = 1 << 17,
    VKT_DOES_TRANSFER = 1 << 18, /* of ownership */
    VKT_FINDS_ERROR = 1 << 19,   /* shifted further by the vkt_severity */
    VKT_FINDS = 7 << 19,
    VKT_DOES_ANYTHING = 1 << 22,
};

/* The events from `first` up to `end`, folded into blocks of about `grain` seqs. */
typedef struct vkt_lane_view {
    uint64_t first, end;
    double grain;
} vkt_lane_view;

/* Events that lie too close to tell apart. The bounds of several are exact to within the grain. */
typedef struct vkt_cluster {
    uint64_t first, last;
    uint32_t bits;
} vkt_cluster;
typedef VKT_ARRAY(vkt_cluster) vkt_cluster_list;

/* The events that have any of the bits in `mask`, in order. Valid until the next search. */
const vkt_cluster_list *vkt_lane_clusters(vkt_lane *lane, uint32_t mask, vkt_lane_view view);

/* The seq of the nearest event with a bit of `mask`, from `seq` on in either direction; or 0. */
uint64_t vkt_lane_find(vkt_lane *lane, uint32_t mask, uint64_t seq, bool backwards);

typedef enum vkt_field {
    VKT_FIELD_LAYOUT,
    VKT_FIELD_CONTENTS,
    VKT_FIELD_OWNER,
    VKT_FIELD_LABEL,
    VKT_FIELD_COUNT,
} vkt_field;

/* A stretch in which a field keeps its value, or else changes too fast to show. */
typedef struct vkt_band {
    uint64_t first, end;
    uint32_t value; /* a layout, vkt_contents, family or label; VKT_MIXED or VKT_EVENT_NONE */
    uint32_t bits;  /* the VKT_SETS_ bits of every value in it; 0 where it has none */
    bool is_folded; /* it changes too fast, and `value` is VKT_MIXED */
} vkt_band;
typedef VKT_ARRAY(vkt_band) vkt_band_list;

/* Bands that cover the view without gaps. Valid until the next search. */
const vkt_band_list *vkt_lane_bands(vkt_lane *lane, vkt_field field, vkt_lane_view view);

/* The band of just the event `seq`: the field's value after it. */
vkt_band vkt_lane_value(vkt_lane *lane, vkt_field field, uint64_t seq);

bool vkt_contents_are_undefined(vkt_contents contents);
