#include "replay/ray_tracing/kept_build.h"

#include "replay/addresses/addresses.h"
#include "replay/calls/calls.h"
#include "replay/memory/plan.h"
#include "replay/ray_tracing/gather.h"

#include <string.h>

enum {
    INPUT_ALIGNMENT = 16 /* also the first offset, since 0 means none */
};

struct vkt_kept_build {
    vkt_device *device;
    vkt_args_vktAccelerationStructureContents *note;
    vkt_pool_range inputs; /* none where the note came with its data */
    vkt_arena arena;
};

/* Goes over a build twice: without `recording` to measure its inputs, and with it to copy them. */
typedef struct keeper {
    vkt_kept_build *kept;
    vkt_build captured, live;
    vkt_ray_recording *recording;
    VkDeviceSize used;
} keeper;

static VkDeviceSize take_place(keeper *self, VkDeviceSize size)
{
    VkDeviceSize place = self->used;
    self->used = vkt_align_up(VKT_MIN(place + size, VKT_MAX_MEMORY_SIZE), INPUT_ALIGNMENT);
    return place;
}

static VkDeviceSize copy_input(keeper *self, vkt_build_input input)
{
    VkDeviceSize offset;
    const vkt_resource_object *source =
        vkt_addressed_buffer(self->kept->device, input.base + input.offset, &offset);
    VkDeviceSize size = source ? VKT_MIN(input.size, source->buffer.size - offset) : 0;
    VkDeviceSize place = take_place(self, size);
    const vkt_pool_range *inputs = &self->kept->inputs;
    if (self->recording && size)
        self->kept->device->live.vk.vkCmdCopyBuffer(
            self->recording->live.handle, source->buffer.handle, inputs->buffer, 1,
            &(VkBufferCopy){offset, inputs->offset + place, size});
    return place;
}

/* The geometry stays as it is where that is possible, since an update must match it. */
static bool keep_geometry(keeper *self, uint32_t index)
{
    const vkt_args_vktAccelerationStructureContents *note = self->kept->note;
    VkAccelerationStructureGeometryKHR *geometry = (void *)&note->pInfo->pGeometries[index];
    uint32_t count = vkt_build_primitive_count(&self->captured, index);
    ((VkAccelerationStructureBuildRangeInfoKHR *)note->pRanges)[index].primitiveCount = count;
    *geometry = *vkt_build_geometry(self->captured.info, index);
    geometry->pNext = geometry->geometry.triangles.pNext = NULL;
    if (self->captured.is_indirect || (geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR &&
                                       geometry->geometry.instances.arrayOfPointers)) {
        vkt_gathered gathered = vkt_gathered_at(geometry, count, self->used);
        VkDeviceSize place = take_place(self, gathered.size);
        *geometry = gathered.geometry;
        return !self->recording || vkt_gather(self->recording, &self->live, index, count,
                                              self->kept->inputs.address + place, false);
    }
    for (vkt_build_input_kind kind = 0; kind < VKT_BUILD_INPUT_COUNT; kind++) {
        VkDeviceAddress *address = vkt_geometry_address(geometry, kind);
        if (address && *address)
            *address = copy_input(self, vkt_build_input_of(&self->captured, index, kind));
    }
    return true;
}

static bool keep_geometries(keeper *self)
{
    self->used = INPUT_ALIGNMENT;
    for (uint32_t i = 0; i < self->captured.info->geometryCount; i++)
        if (!keep_geometry(self, i))
            return false;
    return true;
}

static void start_note(vkt_kept_build *kept,
                       const VkAccelerationStructureBuildGeometryInfoKHR *from)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = {
        from->sType,
        .type = from->type,
        .flags = from->flags,
        .geometryCount = from->geometryCount,
        .pGeometries = vkt_arena_alloc(&kept->arena, from->geometryCount, sizeof *info.pGeometries),
    };
    kept->note = vkt_arena_alloc(&kept->arena, 1, sizeof *kept->note);
    kept->note->pInfo = vkt_arena_memdup(&kept->arena, &info, sizeof info);
    kept->note->pRanges =
        vkt_arena_alloc(&kept->arena, from->geometryCount, sizeof *kept->note->pRanges);
}

static bool keep_inputs(vkt_replay *replay, vkt_kept_build *kept, const vkt_record *record,
                        uint64_t structure)
{
    vkt_record live = *record;
    if (!(live.args = vkt_args_copy(record->command, record->args, &replay->arena)))
        vkt_out_of_memory();
    vkt_ray_recording *recording =
        vkt_call_translate(replay, &live) ? vkt_ray_recording_of(replay, replay->subject) : NULL;
    if (!recording)
        return false;
    keeper self = {kept};
    uint32_t index = 0;
    while (vkt_build_of(record->command, record->args, index, &self.captured) &&
           VKT_ID(self.captured.info->dstAccelerationStructure) != structure)
        index++;
    if (!vkt_build_of(live.command, live.args, index, &self.live))
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "two calls have one number");
    kept->device = recording->owner->device;
    start_note(kept, self.captured.info);
    keep_geometries(&self);
    if (!vkt_pool_take(replay, &recording->owner->mapped_pool, self.used, &kept->inputs))
        return false;
    kept->note->dataSize = self.used;
    kept->note->pData = memset(kept->inputs.bytes, 0, self.used);
    self.recording = recording;
    vkt_ray_recording_pause(recording);
    bool ok = keep_geometries(&self);
    vkt_ray_recording_resume(recording);
    return ok;
}

vkt_kept_build *vkt_kept_build_create(vkt_replay *replay, const vkt_record *record,
                                      uint64_t structure)
{
    vkt_kept_build *kept = VKT_NEW(vkt_kept_build);
    if (record->flags & VKT_IS_NOTE) {
        if (!(kept->note = vkt_args_copy(record->command, record->args, &kept->arena)))
            vkt_out_of_memory();
    } else if (!keep_inputs(replay, kept, record, structure)) {
        vkt_kept_build_destroy(kept);
        return NULL;
    }
    return kept;
}

vkt_args_vktAccelerationStructureContents *vkt_kept_build_note(vkt_kept_build *kept)
{
    return kept->note;
}

const vkt_live_device *vkt_kept_build_device(const vkt_kept_build *kept)
{
    return kept->device ? &kept->device->live : NULL;
}

void vkt_kept_build_destroy(vkt_kept_build *kept)
{
    if (kept && kept->inputs.block)
        vkt_pool_release(&kept->device->rays->mapped_pool, &kept->inputs);
    if (kept)
        vkt_arena_free(&kept->arena);
    free(kept);
}
