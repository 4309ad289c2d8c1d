/* The state of one analysis, shared by the files of this folder. Each field belongs to the file
 * that its comment names. One thread at a time; running out of memory ends the process. */
#pragma once

#include "analyze/db/history.h"
#include "analyze/hazards/access_map.h"
#include "base/frame_list.h"
#include "base/map.h"
#include "format/container/trace.h"
#include "model/state/region.h"

enum {
    VKT_FOLDED_USES = 4,
};

/* What could not be checked. */
typedef enum vkt_unchecked {
    VKT_UNCHECKED_ADDRESS,
    VKT_UNCHECKED_DESCRIPTOR_INDEX,
    VKT_UNCHECKED_HOST_WRITE,
    VKT_UNCHECKED_FLUSHES,
    VKT_UNCHECKED_OUTSIDE_WAITS,
    VKT_UNCHECKED_GAPS,
    VKT_UNCHECKED_TRIMMED,
    VKT_UNCHECKED_LIMIT,
    VKT_UNCHECKED_END
} vkt_unchecked;

/* Bytes of an allocation, a heap or all heaps. */
typedef struct vkt_usage {
    uint64_t allocated, bound, aliased;
} vkt_usage;

typedef struct vkt_gauge {
    vkt_usage now, peak, stored;
} vkt_gauge;

typedef struct vkt_tracked_device {
    uint64_t id, granularity;
    VkPhysicalDeviceMemoryProperties memory;
    vkt_gauge heaps[VK_MAX_MEMORY_HEAPS];
    bool has_changed; /* memory.c: its heaps have, in this frame */
} vkt_tracked_device;

typedef struct vkt_open_label {
    uint64_t id;
    char *name;
    bool is_on_queue;
} vkt_open_label;

typedef struct vkt_tracked_queue {
    uint64_t id, device;
    uint32_t family, slot;
    vkt_batch_clock clock;            /* sync.c: what its semaphore waits have covered */
    uint64_t last_batch;              /* sync.c */
    VKT_ARRAY(vkt_open_label) labels; /* labels.c: outermost first */
    uint64_t unlisted_labels;         /* labels.c: those past the depth limit */
} vkt_tracked_queue;

/* memory.c: the `user` of a vkt_allocation_state. */
typedef struct vkt_allocation_figures {
    vkt_tracked_device *device;
    vkt_gauge gauge, *heap; /* `heap` is NULL where the trace does not tell */
    uint64_t allocated_seq;
    bool was_used, has_changed;
    vkt_access_map accesses; /* hazards/: of its aliases */
    vkt_intervals unflushed; /* hazards/host.c: by the call that told of them */
} vkt_allocation_figures;

/* The `user` of a vkt_resource_state. */
typedef struct vkt_resource_figures {
    /* listener.c */
    struct {
        uint64_t key, epoch, seq;
    } folded[VKT_FOLDED_USES];
    vkt_moment last_use;
    vkt_access_map accesses; /* hazards/ */
    uint64_t first_use_frame, last_use_frame, first_use_label;
    uint64_t reads, writes, transitions;

    /* reads.c */
    struct {
        uint64_t first_seq, last_seq, first_frame, last_frame, reads;
    } span;
    uint64_t changed_frame;
    uint32_t stored_reads; /* since the resource last changed */

    bool is_aliased; /* alias_pairs.c */

    struct vkt_finding *findings; /* findings.c */
} vkt_resource_figures;

static inline vkt_resource_figures *vkt_figures_of(const vkt_resource_state *resource)
{
    return resource->user;
}

/* The counts of the `frames` table. */
typedef struct vkt_frame_counts {
    uint64_t number, first_seq, first_call, last_call;
    uint64_t submits, barriers, transitions, transfers, findings[3];
    uint64_t spanned_reads;
    bool is_open, keeps_spans;
} vkt_frame_counts;

typedef struct vkt_analysis {
    vkt_error *error;
    const vkt_trace_summary *summary;
    vkt_store *store;
    vkt_history *history;
    vkt_state *state;     /* its stamps are seqs */
    vkt_objects *objects; /* the state's */
    vkt_arena scratch;    /* reset after each record */

    /* Where we are. `record` is NULL after the last one; `queue` is NULL on the host. */
    const vkt_record *record;
    vkt_tracked_queue *queue;
    uint64_t call, label;
    uint32_t command;
    uint64_t pass;       /* numbers render pass instances; 0 outside one */
    uint64_t step_call;  /* of the last step of the command buffer in hand */
    uint64_t occurrence; /* numbers commands, with a whole render pass as one */
    uint64_t epoch;      /* changes with each event that is not a use */
    vkt_frame_counts frame;

    /* The trace holds calls that this build cannot read, so nothing is proved from here on. */
    bool has_gaps;

    const vkt_frame_list *detailed_frames; /* reads.c; may be NULL */
    uint64_t spanned_reads;

    /* barrier_masks.c: the barriers of the command in hand that are not done yet */
    const vkt_step *barrier, *barriers_end;
    bool has_stored_masks;

    VKT_ARRAY(struct vkt_alias_entry) aliases; /* alias_pairs.c */

    vkt_map devices; /* devices.c */
    VKT_ARRAY(vkt_tracked_queue *) queues;
    vkt_map label_ids; /* labels.c */
    uint64_t label_count;
    uint64_t barrier_seq; /* listener.c: the first event of the barrier in hand */
    struct vkt_hazards *hazards;
    struct {
        uint64_t count, call;
    } unchecked[VKT_UNCHECKED_END];
    struct vkt_findings *findings;

    /* sync.c */
    vkt_batch_clock host_clock;
    uint64_t batch;
    vkt_moment awaits_host; /* the last batch that waits for the host to set an event */

    /* memory.c and resources.c */
    vkt_gauge memory;
    VKT_ARRAY(uint64_t) changed_allocations;
    VKT_ARRAY(vkt_tracked_device *) changed_devices;
    uint64_t resource_count, allocation_count, pair_count;
} vkt_analysis;

/* An event at the current command, with no layouts and no families. `resource` may be NULL. */
static inline vkt_event vkt_event_at(const vkt_analysis *a, const vkt_resource_state *resource,
                                     vkt_event_kind kind, vkt_cause cause)
{
    return (vkt_event){
        .call = a->call,
        .resource = resource ? resource->id : 0,
        .label = a->label,
        .kind = kind,
        .cause = cause,
        .command = a->command,
        .queue_family = a->queue ? a->queue->family : VKT_EVENT_NONE,
        .from_family = VKT_EVENT_NONE,
        .to_family = VKT_EVENT_NONE,
        .old_layout = VKT_EVENT_NONE,
        .layout = VKT_EVENT_NONE,
        .proven = true,
    };
}

static inline vkt_command_site vkt_site_now(const vkt_analysis *a)
{
    return (vkt_command_site){a->call, a->frame.number, a->label, a->command};
}

/* Adds an event other than a use to the history, and returns its seq. */
static inline uint64_t vkt_emit(vkt_analysis *a, const vkt_event *event)
{
    a->epoch++;
    return vkt_history_add(a->history, event);
}

/* Emits an event that has no resource, only `other`. */
static inline uint64_t vkt_emit_mark(vkt_analysis *a, vkt_event_kind kind, uint64_t other)
{
    vkt_event event = vkt_event_at(a, NULL, kind, VKT_CAUSE_NONE);
    event.other = other;
    return vkt_emit(a, &event);
}

/* vkt_event_at, for a region. */
static inline vkt_event vkt_region_event(const vkt_analysis *a, const vkt_region *region,
                                         vkt_event_kind kind, vkt_cause cause)
{
    vkt_event event = vkt_event_at(a, region->resource, kind, cause);
    event.range = region->range;
    return event;
}

/* Whether an object goes because the program said so, not with its device or the trace's end. */
static inline bool vkt_is_deliberate(const vkt_analysis *a)
{
    return a->record && a->record->command != VKT_CMD_vkDestroyDevice;
}
