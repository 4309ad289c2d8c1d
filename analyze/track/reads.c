#include "analyze/track/reads.h"

enum {
    /* About 500 kB. Frames that repeat store their reads once, so they never get here. */
    MOST_STORED_READS = 1 << 13,
    /* In the frame of the change and the next, which shows who reads a target or an upload. */
    READS_AFTER_CHANGE = 8,
};

void vkt_reads_begin_frame(vkt_analysis *a)
{
    a->frame.keeps_spans =
        vkt_history_stored_reads(a->history) >= MOST_STORED_READS &&
        !(a->detailed_frames && vkt_frame_list_has(a->detailed_frames, a->frame.number));
}

static void store_span(vkt_analysis *a, uint64_t resource, vkt_resource_figures *figures)
{
    if (!figures->span.reads)
        return;
    VKT_INSERT(a->store, "read_spans", vkt_cell_number(resource),
               vkt_cell_number(figures->span.first_seq), vkt_cell_number(figures->span.last_seq),
               vkt_cell_number(figures->span.first_frame),
               vkt_cell_number(figures->span.last_frame), vkt_cell_number(figures->span.reads));
    figures->span.reads = 0;
}

uint64_t vkt_reads_add(vkt_analysis *a, vkt_resource_state *resource, const vkt_event *read)
{
    vkt_resource_figures *figures = vkt_figures_of(resource);
    bool follows_change =
        a->frame.number - figures->changed_frame <= 1 && figures->stored_reads < READS_AFTER_CHANGE;
    bool is_first_use = !figures->reads && !figures->writes;
    if (!a->frame.keeps_spans || follows_change || is_first_use) {
        store_span(a, resource->id, figures);
        figures->stored_reads += figures->stored_reads < READS_AFTER_CHANGE;
        return vkt_history_add(a->history, read);
    }
    figures->span.last_seq = vkt_history_skip(a->history, read);
    figures->span.last_frame = a->frame.number;
    if (!figures->span.reads++) {
        figures->span.first_seq = figures->span.last_seq;
        figures->span.first_frame = a->frame.number;
    }
    a->frame.spanned_reads++;
    a->spanned_reads++;
    return figures->span.last_seq;
}

void vkt_reads_end_span(vkt_analysis *a, vkt_resource_state *resource)
{
    vkt_resource_figures *figures = vkt_figures_of(resource);
    /* A resource's creation is told before it has figures. */
    if (!figures)
        return;
    store_span(a, resource->id, figures);
    figures->stored_reads = 0;
    figures->changed_frame = a->frame.number;
}
