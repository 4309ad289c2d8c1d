/* Generated commands choose their own shaders, constants and buffers, so they may use all that is
 * bound, and nothing is certain. */
#include "model/calls/address_commands.h"
#include "model/objects/recording.h"

#include <string.h>

static void may_read(vkt_recording *recording, vkt_use use, const vkt_bound_buffer *bound)
{
    vkt_access access = vkt_access_of_buffer(use, bound->buffer, bound->offset, bound->size);
    access.flags = VKT_ACCESS_READ | VKT_ACCESS_BOUND | VKT_ACCESS_MAYBE;
    if (bound->buffer)
        vkt_recording_add_access(recording, &access);
}

static void run_any_shader(vkt_recording *recording, vkt_bind_point at)
{
    static const vkt_work works[VKT_BIND_POINT_COUNT] = {VKT_WORK_DRAW_MESH, VKT_WORK_DISPATCH,
                                                         VKT_WORK_TRACE_RAYS};
    vkt_bound_state *point = &recording->points[at];
    uint64_t programs[VKT_SHADER_SLOTS];
    memcpy(programs, point->programs, sizeof programs);
    memset(point->programs, 0, sizeof programs);
    point->programs[0] = VKT_ANY_PROGRAM;
    point->changed_sets = UINT32_MAX;
    point->has_changed_programs = true;
    vkt_recording_work(recording, works[at]);
    memcpy(point->programs, programs, sizeof programs);
    point->changed_sets = UINT32_MAX;
    point->has_changed_programs = true;
}

void vkt_recording_generated_work(vkt_recording *recording)
{
    const vkt_record *record = recording->record;
    for (uint32_t points = vkt_bind_points_run_by(record->command, record->args); points;) {
        vkt_bind_point at = vkt_bind_points_take(&points);
        run_any_shader(recording, at);
        if (at != VKT_BIND_POINT_GRAPHICS)
            continue;
        may_read(recording, VKT_USE_INDEX, &recording->index);
        for (size_t i = 0; i < VKT_MAX_VERTEX_BINDINGS; i++)
            may_read(recording, VKT_USE_VERTEX, &recording->vertex[i]);
    }
}
