/* Finds out where the bytes of each deserialization come from.
 *
 * Serialized bytes are one driver's own, and another's would not fit the program's buffer. So
 * replay writes none: it follows them, through copies between buffers, from the command that wrote
 * them to those that read them, and clones the structure instead. */
#include "model/calls/submission.h"
#include "model/objects/execution.h"
#include "replay/memory/surveyor.h"
#include "replay/ray_tracing/plan.h"

/* What bytes of an allocation hold; 0 for anything else. From FIRST_CALL on, the call that
 * serialized there. */
enum {
    HOST_DATA = 1,
    SPOILT, /* serialized, then changed by the host */
    FIRST_CALL,
    /* The header, and the first address of a top-level structure's list. */
    FOLLOWED_SIZE = VKT_SERIALIZED_HEADER_SIZE + sizeof(VkDeviceAddress),
};

typedef struct place {
    vkt_intervals *holds; /* NULL where it is not known */
    uint64_t begin, end;
} place;

typedef struct follower {
    vkt_replay *replay;
    vkt_objects *objects;
    vkt_map allocations; /* to vkt_intervals */
    vkt_map origins;     /* by deserializing call: what it has read so far */
    vkt_step read;       /* the last step that read: a command reads before it writes */
} follower;

static place place_in_memory(follower *self, uint64_t memory, uint64_t offset, uint64_t size)
{
    vkt_intervals *holds = vkt_map_get(&self->allocations, memory);
    if (!holds && memory)
        vkt_map_put(&self->allocations, memory, holds = VKT_NEW(vkt_intervals));
    return (place){holds, offset, vkt_end_of(offset, size)};
}

static place place_in_buffer(follower *self, uint64_t id, uint64_t offset, uint64_t size)
{
    const vkt_resource *buffer = vkt_objects_find(self->objects, VK_OBJECT_TYPE_BUFFER, id);
    if (!buffer || buffer->is_sparse || !buffer->bindings.count)
        return (place){0};
    const vkt_binding *binding = buffer->bindings.items;
    return place_in_memory(self, binding->memory, vkt_end_of(binding->offset, offset), size);
}

static place place_of(follower *self, const vkt_access *access)
{
    return place_in_buffer(self, access->resource, access->offset,
                           access->use == VKT_USE_SERIALIZED ? FOLLOWED_SIZE : access->size);
}

static void write_from_host(place to)
{
    if (to.holds)
        VKT_EACH_RUN (run, to.holds, to.begin, to.end)
            vkt_intervals_set(to.holds, run.begin, run.end,
                              run.value >= SPOILT ? SPOILT : HOST_DATA);
}

static void copy(place from, place to)
{
    if (from.holds && to.holds)
        VKT_EACH_RUN (run, from.holds, from.begin, from.end)
            vkt_intervals_set(to.holds, run.begin - from.begin + to.begin,
                              run.end - from.begin + to.begin, run.value);
}

/* The host's zeroes are not in a trace, so any of its bytes make it the host's data. */
static uint64_t origin_of(place from)
{
    uint64_t origin = 0;
    if (from.holds)
        VKT_EACH_RUN (run, from.holds, from.begin, from.end)
            if (run.value && run.value != origin)
                origin = origin ? SPOILT : run.value;
    return origin ? origin : SPOILT;
}

static void serialize(follower *self, const vkt_step *step)
{
    vkt_ray_plan *plan = self->replay->ray_plan;
    place to = place_of(self, &step->access);
    if (!to.holds || self->read.call != step->call)
        return;
    vkt_intervals_set(to.holds, to.begin, to.end, FIRST_CALL + step->call);
    vkt_serialization made = {step->call, self->read.access.view};
    if (!vkt_map_get(&plan->serializations, step->call))
        vkt_map_put(&plan->serializations, step->call,
                    vkt_arena_memdup(&plan->arena, &made, sizeof made));
}

static void deserialize(follower *self, const vkt_step *step)
{
    vkt_replay *replay = self->replay;
    vkt_ray_plan *plan = replay->ray_plan;
    uint64_t origin =
        self->read.call == step->call ? origin_of(place_of(self, &self->read.access)) : SPOILT;
    uintptr_t earlier = (uintptr_t)vkt_map_get(&self->origins, step->call);
    vkt_map_put(&self->origins, step->call, (void *)(uintptr_t)origin);
    vkt_serialization *source =
        origin >= FIRST_CALL ? vkt_map_get(&plan->serializations, origin - FIRST_CALL) : NULL;
    const char *flaw = "whose bytes cannot be traced to one serialization";
    if (earlier && earlier != origin) {
        source = NULL;
    } else if (origin == HOST_DATA) {
        vkt_ray_plan_group(plan, step->access.view)->has_host_data = true;
        flaw = plan->is_capture_driver ? NULL : "that only the capture driver can read";
    }
    if (source) {
        source->is_read = true;
        vkt_map_put(&plan->deserializations, step->call, source);
        vkt_ray_plan_join(plan, source->structure, step->access.view);
    } else if (flaw) {
        VKT_REPORT(replay, OBSTACLE, "memory", "serialized structures",
                   "the program deserializes an acceleration structure %s", flaw);
    } else {
        VKT_REPORT(replay, CAUTION, "memory", "serialized structures",
                   "the host supplies a serialized acceleration structure; if that is a top-level "
                   "one, its instances keep their captured addresses");
    }
}

static void on_step(void *context, const vkt_step *step)
{
    follower *self = context;
    const vkt_access *access = &step->access;
    if (step->kind != VKT_STEP_ACCESS)
        return;
    const vkt_access *source = &self->read.access;
    if (!(access->flags & VKT_ACCESS_WRITE))
        self->read = *step;
    else if (step->command == VKT_CMD_vkCmdCopyAccelerationStructureToMemoryKHR)
        serialize(self, step);
    else if (step->command == VKT_CMD_vkCmdCopyMemoryToAccelerationStructureKHR)
        deserialize(self, step);
    else if (access->use == VKT_USE_TRANSFER_DESTINATION && !access->is_image &&
             self->read.call == step->call && !source->is_image && source->size == access->size)
        copy(place_of(self, source), place_of(self, access));
}

static void visit(void *context, vkt_record *record)
{
    follower *self = context;
    vkt_objects_feed(self->objects, record);
    vkt_submission submission;
    if (record->command == VKT_CMD_vktHostWrite) {
        const vkt_args_vktHostWrite *args = record->args;
        write_from_host(place_in_memory(self, VKT_ID(args->memory), args->offset, args->dataSize));
    } else if (record->command == VKT_CMD_vktBufferContents) {
        const vkt_args_vktBufferContents *args = record->args;
        write_from_host(place_in_buffer(self, VKT_ID(args->buffer), args->offset, args->dataSize));
    } else if (vkt_submission_of(record->command, record->args, &submission)) {
        for (uint32_t i = 0; i < submission.batch_count; i++) {
            vkt_batch batch = vkt_submission_batch(&submission, i);
            for (uint32_t j = 0; j < batch.command_buffer_count; j++)
                vkt_execute(self->objects, vkt_batch_command_buffer(&batch, j), on_step, self);
        }
    }
}

bool vkt_ray_plan_serializations(vkt_replay *replay)
{
    if (!vkt_trace_use(replay->trace, VKT_CMD_vkCmdCopyMemoryToAccelerationStructureKHR).count)
        return true;
    follower self = {replay, vkt_objects_create(NULL)};
    bool ok = vkt_replay_scan(replay, "planning", true, NULL, visit, &self);
    VKT_MAP_EACH (entry, &self.allocations) {
        VKT_ARRAY_FREE(*(vkt_intervals *)entry->value);
        free(entry->value);
    }
    vkt_map_free(&self.allocations);
    vkt_map_free(&self.origins);
    vkt_objects_destroy(self.objects);
    return ok;
}
