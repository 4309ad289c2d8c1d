/* Moves bytes between the host and one placement: through its mapping, row by row where a linear
 * image has another pitch here, or by staging. */
#include "replay/memory/staging.h"
#include "replay/memory/store.h"

#include <string.h>

typedef struct move {
    vkt_replay *replay;
    const vkt_placement *placement;
    const vkt_live_block *block;
    bool is_read;
    uint64_t begin, end; /* captured offsets in the placement */
    uint8_t *data;       /* for `begin`; NULL writes zeroes */
} move;

/* The whole atoms around a range of the block. */
static VkMappedMemoryRange atoms_of(const move *m, uint64_t begin, uint64_t end)
{
    uint64_t atom = m->replay->survey->target.atom_size;
    uint64_t block_size = m->replay->survey->plan.blocks.items[m->placement->block].size;
    begin = vkt_align_down(begin, atom);
    return (VkMappedMemoryRange){.sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
                                 .memory = m->block->handle,
                                 .offset = begin,
                                 .size = VKT_MIN(vkt_align_up(end, atom), block_size) - begin};
}

static bool invalidate(const move *m, uint64_t begin, uint64_t end)
{
    const vkt_device *device = m->block->device;
    VkMappedMemoryRange range = atoms_of(m, begin, end);
    return m->block->is_coherent || VKT_TRY(m->replay, device, vkInvalidateMappedMemoryRanges,
                                            device->live.handle, 1, &range);
}

/* A flush covers whole atoms, so the ones at the edges are first brought up to date. */
static bool write_mapped(const move *m, uint64_t at, const uint8_t *data, uint64_t size)
{
    uint64_t atom = m->replay->survey->target.atom_size, end = at + size;
    if (!m->block->is_coherent &&
        ((at % atom && !invalidate(m, at, at + 1)) || (end % atom && !invalidate(m, end - 1, end))))
        return false;
    if (data)
        memcpy(m->block->mapped + at, data, size);
    else
        memset(m->block->mapped + at, 0, size);
    if (m->block->is_coherent)
        return true;
    const vkt_device *device = m->block->device;
    VkMappedMemoryRange range = atoms_of(m, at, end);
    return VKT_TRY(m->replay, device, vkFlushMappedMemoryRanges, device->live.handle, 1, &range);
}

/* Moves the part of the range that falls in a run of `size` bytes, which starts at `captured` and
 * at `live`. Nothing goes outside the placement, whatever the trace says. */
static bool move_run(const move *m, uint64_t captured, uint64_t live, uint64_t size)
{
    if (live >= m->placement->needs.size)
        return true;
    uint64_t begin = VKT_MAX(captured, m->begin);
    uint64_t end =
        VKT_MIN(vkt_end_of(captured, VKT_MIN(size, m->placement->needs.size - live)), m->end);
    if (begin >= end)
        return true;
    uint64_t at = m->placement->position + live + (begin - captured);
    uint8_t *data = m->data ? m->data + (begin - m->begin) : NULL;
    if (!m->is_read)
        return write_mapped(m, at, data, end - begin);
    if (!invalidate(m, at, at + end - begin))
        return false;
    memcpy(data, m->block->mapped + at, end - begin);
    return true;
}

static bool move_rows(const move *m, const vkt_rows *rows)
{
    uint64_t pitch = VKT_MIN(VKT_MAX(rows->captured.rowPitch, 1), VKT_MAX_MEMORY_SIZE);
    for (uint64_t slice = 0; slice < rows->slices; slice++) {
        uint64_t captured = rows->captured.offset + slice * rows->captured.depthPitch;
        uint64_t live = rows->live.offset + slice * rows->live.depthPitch;
        uint64_t row = m->begin > captured ? (m->begin - captured) / pitch : 0;
        for (; row < rows->rows && captured + row * pitch < m->end; row++)
            if (!move_run(m, captured + row * pitch, live + row * rows->live.rowPitch,
                          rows->row_bytes))
                return false;
    }
    return true;
}

static bool move_staged(const move *m)
{
    const vkt_live_buffer *buffer = vkt_replay_buffer(m->replay, m->placement->resource);
    uint64_t size = m->end - m->begin;
    /* The survey refuses a trace in which the host writes anything else that cannot be mapped. */
    if (!buffer || m->end > buffer->size)
        return true;
    return m->is_read ? vkt_staging_read(m->replay, buffer, m->begin, m->data, size)
                      : vkt_staging_write(m->replay, buffer, m->begin, m->data, size);
}

static move move_of(vkt_replay *replay, uint32_t index)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    return (move){replay, placement, &replay->store->blocks[placement->block]};
}

static bool move_bytes(vkt_replay *replay, uint32_t index, bool is_read, uint64_t offset,
                       void *data, uint64_t size)
{
    move m = move_of(replay, index);
    m.is_read = is_read;
    m.begin = offset;
    m.end = offset + size;
    m.data = data;
    if (!m.block->mapped)
        return move_staged(&m);
    if (m.placement->flags & VKT_PLACEMENT_RIGID)
        return move_run(&m, 0, 0, m.placement->size);
    const vkt_planned *planned = vkt_survey_resource(replay->survey, m.placement->resource);
    for (uint32_t i = 0; i < planned->row_count; i++)
        if (planned->rows[i].placement == index && !move_rows(&m, &planned->rows[i]))
            return false;
    return true;
}

bool vkt_placement_write(vkt_replay *replay, uint32_t index, uint64_t offset, const void *data,
                         uint64_t size)
{
    return move_bytes(replay, index, false, offset, (void *)data, size);
}

bool vkt_placement_read(vkt_replay *replay, uint32_t index, uint64_t offset, void *data,
                        uint64_t size)
{
    return move_bytes(replay, index, true, offset, data, size);
}

bool vkt_placement_clear(vkt_replay *replay, uint32_t index)
{
    move m = move_of(replay, index);
    /* The padding of a buffer may lie over a neighbour in its cluster. */
    uint64_t size = m.placement->needs.size;
    if (m.placement->flags & VKT_PLACEMENT_RIGID)
        size = VKT_MIN(size, m.placement->size);
    return !m.block->mapped || write_mapped(&m, m.placement->position, NULL, size);
}
