/* What the steps of a comparison share. Internal to the diff.
 *
 * Resources that cannot be told apart form a class: those of one name and description, the unnamed
 * ones of one description, or a program's swapchain images. Classes are compared, never single
 * resources, so that handles, creation order and the order of swapchain images cannot count. */
#pragma once

#include "analyze/database.h"
#include "base/frame_list.h"
#include "base/map.h"
#include "diff/config.h"
#include "diff/histogram.h"
#include "model/calls/subresource.h"

/* Frames are counted from 0 here, whatever number a run starts at. */
#define VKT_DIFF_NEVER UINT64_MAX

/* An image that changes layout in no more frames than this is set up once, like a texture. */
#define VKT_DIFF_BRIEF_FRAMES 2

typedef struct vkt_diff_description {
    const char *format, *image_type, *tiling, *usage, *flags; /* interned; "" where absent */
    uint64_t is_image, width, height, depth, mips, layers, samples;
    uint64_t size; /* of a buffer; an image's is the driver's choice */
} vkt_diff_description;

typedef VKT_ARRAY(struct vkt_diff_class *) vkt_diff_classes;

typedef struct vkt_diff_resource {
    uint64_t id;
    const char *name;                        /* interned, or NULL */
    const vkt_diff_description *description; /* interned */
    struct vkt_diff_class *class;
    uint64_t born, died, last_use;
    uint64_t created_seq, created_call, first_use_label;
    uint64_t memory_size, alignment;
    uint32_t aspects, tracked_layers;
    bool is_swapchain;
    /* The frames with a transition, and where they are brief, a hash of all the layouts that each
     * subresource enters. */
    uint64_t active_frames;
    vkt_frame_range active;
    vkt_intervals life;
    struct vkt_image_in_frame *in_frame; /* history.c */
} vkt_diff_resource;

/* An order of layouts that subresources of a class go through within one frame. */
typedef struct vkt_diff_habit {
    uint64_t sequence;     /* a hash of the layouts entered */
    uint64_t layouts;      /* a bit for each layout among them */
    vkt_intervals covered; /* the subresources that have done it */
    uint64_t frames, first_frame, counted_in;
    const vkt_diff_resource *example;
    uint64_t example_frame;
    vkt_interval example_span;
} vkt_diff_habit;

/* Events of one kind that a class has, by frame. */
typedef struct vkt_diff_tally {
    vkt_histogram counts; /* of the frames that have any; the examples are seqs */
    uint64_t frames, first_frame, last_frame;
    uint64_t pending, pending_seq; /* in the frame that is being read */
} vkt_diff_tally;

/* The resources of one side that share a family and a description. */
typedef struct vkt_diff_class {
    struct vkt_diff_group *group;
    int side;
    const vkt_diff_description *description;
    VKT_ARRAY(vkt_diff_resource *) members; /* in order of creation */
    struct vkt_diff_class *partner;         /* on the other side, or NULL */
    vkt_image_shape shape;                  /* for numbering subresources */
    vkt_map habits;                         /* by sequence */
    vkt_diff_tally transitions, transfers;
    bool is_fleeting;      /* timing decides whether a run has it */
    bool count_changed;    /* it has other members than its partner, and that is reported */
    bool barriers_changed; /* its transitions or transfers differ, and that is reported */
} vkt_diff_class;

/* The classes of both sides that share a family and all but their size. */
typedef struct vkt_diff_group {
    const char *family; /* a name, a name with '#' for its numbers, or "" for the unnamed */
    vkt_diff_classes classes[VKT_SIDES];
    uint64_t
        shape_frame; /* history.c: the frame that is being read, and the group's events in it */
    uint32_t shape_kinds;
    bool leaks;        /* on either side */
    bool leak_changed; /* and that is reported */
    bool varies;       /* its buffers or images are made again in other sizes as the program runs */
} vkt_diff_group;

typedef struct vkt_diff_frame {
    uint64_t first_seq, events;
    uint64_t transitions, barriers, allocated_bytes, bound_bytes;
} vkt_diff_frame;

typedef struct vkt_diff_barrier {
    const char *label;           /* interned */
    const vkt_diff_class *class; /* or NULL */
    uint64_t seq;
} vkt_diff_barrier;

/* Frames whose barriers are alike. */
typedef struct vkt_diff_barrier_frame {
    vkt_frame_weight weight;
    vkt_diff_barrier *items;
    size_t count;
} vkt_diff_barrier_frame;

typedef struct vkt_diff_side {
    vkt_db *db;
    const vkt_db_info *info;
    VKT_ARRAY(vkt_diff_frame) frames; /* the complete ones */
    uint64_t steady;                  /* the first frame of the steady state */
    VKT_ARRAY(vkt_diff_resource) resources;
    vkt_map by_id;
    vkt_diff_classes classes;
    VKT_ARRAY(vkt_diff_barrier_frame *) barrier_frames;
    uint64_t swapchain_images; /* the most that were alive at once */
    size_t unmatched_tail;     /* things left out because they come after the other run's end */
} vkt_diff_side;

typedef struct vkt_comparison {
    vkt_diff *diff;
    const vkt_diff_config *config;
    const vkt_progress *progress;
    vkt_error *error;
    vkt_diff_side sides[VKT_SIDES];
    VKT_ARRAY(vkt_diff_group *) groups;
    uint64_t frames_read;
    bool same_driver; /* sizes and alignments of memory can be compared */
    bool leaks;       /* something does, on either side */
    vkt_map interned;
    vkt_arena arena;
} vkt_comparison;

/* The steps, in the order in which they run. Each leaves a failure in `error`. */
void vkt_diff_load_inventory(vkt_comparison *comparison);         /* inventory.c */
void vkt_diff_split_classes(vkt_comparison *comparison);          /* split.c */
void vkt_diff_read_history(vkt_comparison *comparison, int side); /* history.c */
void vkt_diff_compare_leaks(vkt_comparison *comparison);          /* leaks.c */
void vkt_diff_compare_resources(vkt_comparison *comparison);      /* resources.c */
void vkt_diff_compare_layouts(vkt_comparison *comparison);        /* layouts.c */
void vkt_diff_compare_transfers(vkt_comparison *comparison);      /* counts.c */
void vkt_diff_compare_barriers(vkt_comparison *comparison);       /* counts.c */
void vkt_diff_compare_aliases(vkt_comparison *comparison);        /* aliases.c */
void vkt_diff_compare_findings(vkt_comparison *comparison);       /* findings.c */
void vkt_diff_compare_memory(vkt_comparison *comparison);         /* peak.c */

/* Reports a class whose subresources change layout more or less often than its partner's. */
void vkt_diff_compare_transition_counts(vkt_comparison *comparison, vkt_diff_class *baseline);

/* Of size, format and purpose, how many are the same; 0 for a buffer and an image. */
int vkt_diff_count_same_parts(const vkt_diff_description *a, const vkt_diff_description *b);

/* Hashes are never 0, so that they can be the keys of a vkt_map. */
uint64_t vkt_diff_mix(uint64_t hash, uint64_t value);

/* One copy of equal bytes, so that pointers can be compared. It lives in the arena. */
const void *vkt_diff_intern(vkt_comparison *comparison, const void *bytes, size_t size);
const char *vkt_diff_intern_text(vkt_comparison *comparison, const char *text);

/* The text with '#' for each number and address in it, interned. */
const char *vkt_diff_stem(vkt_comparison *comparison, const char *text);

/* A column that holds a frame's number, counted from the run's start; VKT_DIFF_NEVER for NULL. */
uint64_t vkt_diff_frame_column(const vkt_diff_side *side, sqlite3_stmt *row, int column);

/* Whether the other run ended before `frame` of `side`, so that nothing can be said of it. What a
 * program does as it ends is compared even so. */
bool vkt_diff_is_past_other(const vkt_comparison *comparison, int side, uint64_t frame);

/* vkt_diff_is_past_other, and counts what is left out for it. */
bool vkt_diff_leave_out(vkt_comparison *comparison, int side, uint64_t frame);

/* Whether the class has a partner whose behaviour it can be held against. */
bool vkt_diff_is_comparable(const vkt_diff_class *class);

/* The same for a class and its partner. */
const vkt_diff_class *vkt_diff_identity(const vkt_diff_class *class);

/* For people (describe.c). The text lives in the diff. */
const char *vkt_diff_describe(vkt_comparison *comparison, const vkt_diff_description *description);
const char *vkt_diff_describe_size(vkt_comparison *comparison,
                                   const vkt_diff_description *description);
const char *vkt_diff_name(vkt_comparison *comparison, const vkt_diff_resource *resource);

/* Vulkan names, which may be joined by '|', without their prefixes and their _BIT or _OPTIMAL. */
const char *vkt_diff_shorten(vkt_comparison *comparison, const char *names);

/* Where a resource was created, with the label of its first use. */
vkt_diff_place vkt_diff_place_of(vkt_comparison *comparison, int side,
                                 const vkt_diff_resource *resource, const char *value);

/* Where an event happened. `event` may be NULL. */
vkt_diff_place vkt_diff_place_at(vkt_comparison *comparison, int side, uint64_t seq,
                                 vkt_event *event);

/* The transitions of a subresource in some frames: sets the place's resource and steps, and
 * appends the events. */
void vkt_diff_trace_layouts(vkt_comparison *comparison, const vkt_diff_resource *image,
                            vkt_frame_range frames, VkImageSubresource subresource,
                            vkt_diff_place *place, vkt_event_list *transitions);

/* Adds the difference, with `subresources` made from its range. False where it is ignored. */
bool vkt_diff_record(vkt_comparison *comparison, vkt_difference *difference);
