#include "replay/memory/copies.h"

#include "model/calls/submission.h"
#include "model/objects/execution.h"
#include "replay/calls/calls.h"
#include "replay/memory/mirrors.h"
#include "replay/memory/shared.h"
#include "replay/memory/store.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>
#include <string.h>

typedef struct copy {
    uint64_t from, to;
    VkBufferCopy region;
    uint64_t follows_barrier; /* a whole word, so that lists compare as bytes */
} copy;

typedef struct copy_list {
    size_t count;
    copy items[];
} copy_list;

struct vkt_copies {
    vkt_map by_call;
    vkt_arena arena;
};

typedef struct buffer_write {
    uint64_t buffer, begin, end;
    bool is_to_mirror;
} buffer_write;

typedef struct planner {
    vkt_replay *replay;
    vkt_objects *objects;
    vkt_map memories; /* the allocations that have such buffers */
    bool is_in_pass;
    uint64_t call;
    VKT_ARRAY(buffer_write) writes; /* that are yet to be copied */
    VKT_ARRAY(copy) copies;
    copy next;
    uint64_t shift; /* from an offset in the mirrored buffer to one in the written buffer */
} planner;

static const vkt_placement *placement_of(const planner *p, uint64_t buffer)
{
    const vkt_planned *planned = vkt_survey_resource(p->replay->survey, buffer);
    if (!planned || !planned->is_buffer || !planned->placements[0])
        return NULL;
    return vkt_placement_at(p->replay, planned->placements[0] - 1);
}

static void add_copy(planner *p, uint64_t to, VkBufferCopy region)
{
    p->next.to = to;
    p->next.region = region;
    VKT_PUSH(p->copies, p->next);
    p->next.follows_barrier = false;
}

static bool add_mirror_copy(void *context, VkBufferCopy region)
{
    planner *p = context;
    region.srcOffset += p->shift;
    add_copy(p, p->next.to, region);
    return true;
}

static void copy_back(planner *p, const buffer_write *w)
{
    vkt_described range = {w->buffer, w->begin, w->end - w->begin,
                           VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
    if (!w->is_to_mirror || !vkt_mirrors_redirect(p->replay->mirrors, &range))
        return;
    vkt_mirror_of(p->replay->mirrors, w->buffer)->is_copied_back = true;
    p->next = (copy){.from = range.buffer, .follows_barrier = true};
    add_copy(p, w->buffer, (VkBufferCopy){range.offset, w->begin, range.size});
}

static void spread_in(planner *p, const buffer_write *w, uint64_t allocation)
{
    const vkt_placement *writer = placement_of(p, w->buffer);
    const vkt_memory *memory =
        vkt_objects_find(p->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, allocation);
    if (!memory || memory->object.device != writer->device)
        return;
    p->next = (copy){.from = w->buffer, .follows_barrier = true};
    VKT_EACH (id, memory->resources) {
        const vkt_placement *other = placement_of(p, *id);
        if (!other)
            continue;
        uint64_t begin = VKT_MAX(writer->offset + w->begin, other->offset);
        uint64_t end = VKT_MIN(writer->offset + w->end, other->offset + other->size);
        if (begin >= end)
            continue;
        if (other->cluster != writer->cluster) {
            p->next.follows_barrier = true;
            add_copy(p, *id,
                     (VkBufferCopy){begin - writer->offset, begin - other->offset, end - begin});
        }
        const vkt_mirror *mirror = vkt_mirror_of(p->replay->mirrors, *id);
        p->next.to = vkt_mirror_id(*id);
        p->shift = other->offset - writer->offset;
        if (mirror)
            vkt_mirror_each_copy(mirror, begin - other->offset, end - other->offset,
                                 add_mirror_copy, p);
    }
}

static void spread(planner *p, const buffer_write *w)
{
    const vkt_placement *writer = placement_of(p, w->buffer);
    const vkt_shared_part *part = vkt_shared_part_of(p->replay, writer->part);
    if (!part) {
        spread_in(p, w, writer->memory);
        return;
    }
    VKT_EACH (allocation, part->whole->parts)
        spread_in(p, w, *allocation);
}

/* Two copies of the same bytes that are both written cannot be merged. */
static void refuse_rivals(planner *p)
{
    uint64_t alignment = p->replay->mirrors ? p->replay->mirrors->alignment : 1;
    VKT_EACH (a, p->writes)
        for (const buffer_write *b = p->writes.items; b < a; b++) {
            const vkt_placement *one = placement_of(p, a->buffer),
                                *other = placement_of(p, b->buffer);
            bool overlap = one->memory == other->memory &&
                           one->offset + a->begin < other->offset + b->end &&
                           other->offset + b->begin < one->offset + a->end;
            bool is_one_copy = a->is_to_mirror || b->is_to_mirror
                                   ? a->is_to_mirror && b->is_to_mirror && one == other &&
                                         (a->begin - b->begin) % alignment == 0
                                   : one->cluster == other->cluster;
            if (overlap && !is_one_copy)
                VKT_REPORT(p->replay, OBSTACLE, "limit", "buffer offset alignment",
                           "call %" PRIu64 " can write the same bytes of buffer %" PRIu64
                           " through two ranges, which cannot both be aligned here",
                           p->call, a->buffer);
        }
}

static void keep_copies(planner *p)
{
    vkt_copies *copies = p->replay->copies;
    const copy_list *known = vkt_map_get(&copies->by_call, p->call);
    size_t size = p->copies.count * sizeof(copy);
    if (known &&
        (known->count != p->copies.count || memcmp(known->items, p->copies.items, size) != 0))
        VKT_REPORT(p->replay, OBSTACLE, "memory", "aliases copied",
                   "call %" PRIu64 " runs again after the buffers that it must keep equal changed",
                   p->call);
    if (known)
        return;
    copy_list *list = vkt_arena_alloc(&copies->arena, 1, sizeof *list + size);
    list->count = p->copies.count;
    memcpy(list->items, p->copies.items, size);
    vkt_map_put(&copies->by_call, p->call, list);
}

/* Plans the copies that follow p->call. */
static void settle(planner *p)
{
    if (p->is_in_pass || !p->writes.count)
        return;
    refuse_rivals(p);
    VKT_EACH (w, p->writes)
        copy_back(p, w);
    VKT_EACH (w, p->writes)
        spread(p, w);
    if (p->copies.count)
        keep_copies(p);
    p->writes.count = p->copies.count = 0;
}

static void note_write(planner *p, const vkt_access *access)
{
    const vkt_placement *placement = placement_of(p, access->resource);
    if (!placement || !vkt_map_get(&p->memories, placement->memory))
        return;
    const vkt_mirror *mirror = vkt_mirror_of(p->replay->mirrors, access->resource);
    buffer_write w = {access->resource, access->offset, access->offset + access->size,
                      access->use == VKT_USE_STORAGE && mirror && mirror->serves[1]};
    VKT_EACH (known, p->writes)
        if (known->buffer == w.buffer && known->begin == w.begin && known->end == w.end &&
            known->is_to_mirror == w.is_to_mirror)
            return;
    VKT_PUSH(p->writes, w);
}

static void visit_step(void *context, const vkt_step *step)
{
    planner *p = context;
    if (step->call != p->call)
        settle(p);
    p->call = step->call;
    if (step->kind == VKT_STEP_PASS_BEGIN)
        p->is_in_pass = true;
    else if (step->kind == VKT_STEP_PASS_END)
        p->is_in_pass = step->pass.is_continued;
    else if (step->kind == VKT_STEP_ACCESS && !step->access.is_image &&
             (step->access.flags & VKT_ACCESS_WRITE))
        note_write(p, &step->access);
}

static void visit_record(void *context, vkt_record *record)
{
    planner *p = context;
    vkt_objects_feed(p->objects, record);
    vkt_submission submission;
    if (!vkt_submission_of(record->command, record->args, &submission))
        return;
    for (uint32_t i = 0; i < submission.batch_count; i++) {
        vkt_batch batch = vkt_submission_batch(&submission, i);
        for (uint32_t at = 0; at < batch.command_buffer_count; at++)
            vkt_execute(p->objects, vkt_batch_command_buffer(&batch, at), visit_step, p);
    }
    p->is_in_pass = false;
    settle(p);
}

static void find_memories(planner *p)
{
    const vkt_memory_plan *plan = &p->replay->survey->plan;
    vkt_map divided = {0};
    VKT_EACH (split, plan->splits)
        if (split->shares_contents)
            vkt_map_put(&divided, plan->placements.items[split->later].memory, p);
    VKT_EACH (placement, plan->placements)
        if (vkt_mirror_of(p->replay->mirrors, placement->resource))
            vkt_map_put(&divided, placement->memory, p);
    VKT_EACH (placement, plan->placements)
        if ((placement->flags & VKT_PLACEMENT_WRITABLE) && placement_of(p, placement->resource) &&
            vkt_map_get(&divided, placement->memory))
            vkt_map_put(&p->memories, placement->memory, p);
    vkt_map_free(&divided);
}

bool vkt_copies_plan(vkt_replay *replay)
{
    planner p = {.replay = replay};
    find_memories(&p);
    if (!p.memories.count)
        return true;
    replay->copies = VKT_NEW(vkt_copies);
    p.objects = vkt_objects_create(&(vkt_objects_options){.every_dispatch = true});
    bool ok = vkt_replay_scan(replay, "following writes", true, NULL, visit_record, &p);
    vkt_objects_destroy(p.objects);
    vkt_map_free(&p.memories);
    VKT_ARRAY_FREE(p.writes);
    VKT_ARRAY_FREE(p.copies);
    if (!replay->copies->by_call.count) {
        vkt_copies_destroy(replay->copies);
        replay->copies = NULL;
    }
    return ok;
}

void vkt_copies_destroy(vkt_copies *copies)
{
    if (!copies)
        return;
    vkt_map_free(&copies->by_call);
    vkt_arena_free(&copies->arena);
    free(copies);
}

void vkt_copies_record(const vkt_replay *replay, uint64_t call)
{
    const copy_list *list = vkt_map_get(&replay->copies->by_call, call);
    if (!list || !replay->subject || replay->subject->type != VK_OBJECT_TYPE_COMMAND_BUFFER)
        return;
    const vkt_live_commands *commands = &((const vkt_commands_object *)replay->subject)->live;
    for (const copy *c = list->items; c < list->items + list->count; c++) {
        if (c->follows_barrier)
            vkt_record_full_barrier(commands);
        /* One that is bound only later is filled from its neighbours then. */
        const vkt_live_buffer *from = vkt_replay_buffer(replay, c->from);
        const vkt_live_buffer *to = vkt_replay_buffer(replay, c->to);
        if (from && to && from->is_bound && to->is_bound)
            commands->device->vk.vkCmdCopyBuffer(commands->handle, from->handle, to->handle, 1,
                                                 &c->region);
    }
    vkt_record_full_barrier(commands);
}
