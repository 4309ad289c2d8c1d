/* Finds the place, the moment and the layout for reading one image at one call. */
#include "format/container/reader.h"
#include "model/state/barriers.h"
#include "model/state/layouts.h"
#include "replay/readback/probes.h"

#include <inttypes.h>
#include <string.h>

/* The `user` of each image's state, since names can be given late. It is about the wanted part. */
typedef struct last_use {
    uint64_t queue;       /* that changed its layout last, or else used it */
    VkImageLayout layout; /* as a use claims it, for where the state has none */
} last_use;

typedef struct finder {
    vkt_probe_plan *plan;
    const vkt_image_request *request;
    vkt_error *error;
    vkt_state *state;
    vkt_schedule *schedule;
    uint64_t id; /* where the request gives a number */
    uint64_t moment, primary;
    bool done;

    /* Where the call is recorded in a command buffer: that recording's calls, in order. */
    uint64_t command_buffer;
    VKT_ARRAY(uint64_t) calls;
    uint64_t site; /* the call after which the copy goes */
    bool is_recorded, is_replaced, is_wanted_submit, is_entered, is_past, is_in_pass;
    bool is_reached; /* the site has moved to the end of a render pass */

    VKT_ARRAY(vkt_resource *) named;
} finder;

static VkImageSubresource wanted_part(const finder *self, const vkt_resource *image)
{
    VkImageSubresource part = self->request->subresource;
    if (!part.aspectMask)
        part.aspectMask = image->shape.aspects & -image->shape.aspects;
    if (image->shape.type == VK_IMAGE_TYPE_3D && part.arrayLayer < image->shape.extent.depth)
        part.arrayLayer = 0;
    return part;
}

static vkt_region wanted_region(const finder *self, const vkt_resource *image)
{
    VkImageSubresource part = wanted_part(self, image);
    vkt_region region = vkt_region_of_subresource(vkt_state_of(image), part);
    if (region.resource->is_sliced) {
        region.range.layer =
            VKT_MIN(self->request->subresource.arrayLayer, region.resource->shape.layers - 1);
        region.range.layers = 1;
    }
    return region;
}

/* NULL where the region lacks the wanted part. */
static last_use *last_use_in(const finder *self, const vkt_region *region)
{
    if (!region->resource->is_image)
        return NULL;
    vkt_region wanted = wanted_region(self, region->resource->model);
    return vkt_ranges_meet(&region->range, &wanted.range) ? region->resource->user : NULL;
}

static uint64_t on_changed(void *context, const vkt_state_change *change)
{
    const finder *self = context;
    last_use *last = change->kind == VKT_CHANGE_CREATE ? NULL : last_use_in(self, &change->region);
    if (last && self->state->queue &&
        (change->layout != VKT_LAYOUT_UNKNOWN || change->to_family == self->state->queue->family))
        *last = (last_use){self->state->queue->object.id};
    return 0;
}

static void on_accessed(void *context, const vkt_resource_use *use, uint64_t stamp)
{
    (void)stamp;
    const finder *self = context;
    last_use *last = use->flags & VKT_ACCESS_MAYBE ? NULL : last_use_in(self, &use->region);
    if (last)
        last->layout = use->layout;
    if (last && !last->queue && self->state->queue)
        last->queue = self->state->queue->object.id;
}

static VkImageLayout layout_now(const finder *self, const vkt_resource *image)
{
    vkt_region wanted = wanted_region(self, image);
    vkt_layout_state found = vkt_layouts_get(self->state, &wanted);
    const last_use *last = wanted.resource->user;
    return (found.is_unknown || !found.layout) && last->layout ? last->layout
                                                               : (VkImageLayout)found.layout;
}

static bool is_wanted(const finder *self, const vkt_object *object)
{
    return object->type == VK_OBJECT_TYPE_IMAGE &&
           (object->id == self->id ||
            (object->name && strcmp(object->name, self->request->image) == 0));
}

static void collect_named(void *context, vkt_object *object)
{
    finder *self = context;
    if (is_wanted(self, object))
        VKT_PUSH(self->named, (vkt_resource *)object);
}

static vkt_resource *find_image(finder *self)
{
    vkt_resource *image = vkt_objects_find(self->state->objects, VK_OBJECT_TYPE_IMAGE, self->id);
    if (image)
        return image;
    vkt_objects_each(self->state->objects, collect_named, self);
    if (self->named.count == 1)
        return self->named.items[0];
    uint64_t first = UINT64_MAX;
    VKT_EACH (each, self->named)
        first = VKT_MIN(first, (*each)->object.id);
    if (self->named.count)
        vkt_fail(self->error, VKT_BAD_INPUT,
                 "%zu images are named '%s'; give the id of one, such as %" PRIu64,
                 self->named.count, self->request->image, first);
    vkt_fail(self->error, VKT_BAD_INPUT, "there is no image '%s'%s", self->request->image,
             self->request->call || self->request->frame ? " at that point of the trace" : "");
    return NULL;
}

static bool check_readable(const finder *self, const vkt_resource *image, VkImageSubresource part)
{
    const char *name = self->request->image;
    const vkt_image_shape *shape = &image->shape;
    if (!(shape->aspects & part.aspectMask))
        return vkt_fail(self->error, VKT_BAD_INPUT, "image '%s' has no %s aspect", name,
                        vkt_aspect_name(part.aspectMask));
    if (part.mipLevel >= shape->mips || part.arrayLayer >= shape->layers)
        return vkt_fail(self->error, VKT_BAD_INPUT, "image '%s' has mips 0-%u and layers 0-%u",
                        name, shape->mips - 1, VKT_MAX(shape->layers, shape->extent.depth) - 1);
    return layout_now(self, image) ||
           vkt_fail(self->error, VKT_BAD_INPUT,
                    "image '%s' has no contents at that point: its layout is still UNDEFINED",
                    name);
}

static bool is_bound_before(const vkt_resource *image, uint64_t call)
{
    VKT_EACH (binding, image->bindings)
        if (binding->call > call && !image->is_sparse)
            return false;
    return image->object.created_call < call;
}

/* Reads after the recorded call `site`, or where that is 0, on a queue at `moment`. */
static void settle(finder *self, const vkt_resource *image, uint64_t site, uint64_t moment)
{
    self->done = true;
    if (!image || !check_readable(self, image, wanted_part(self, image)))
        return;
    /* A command buffer cannot name an image that is younger than its commands, and so it has not
     * changed that image either. */
    if (site && !is_bound_before(image, site)) {
        site = 0;
        moment--;
    }
    const last_use *last = vkt_state_of(image)->user;
    vkt_probe probe = {site,
                       false,
                       image->object.id,
                       last->queue,
                       wanted_part(self, image),
                       layout_now(self, image),
                       UINT64_MAX};
    VKT_PUSH(
        self->plan->results,
        (vkt_probe_result){VKT_RESULT_REQUEST, vkt_probe_plan_add(self->plan, &probe), moment});
}

static int compare_calls(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Whether a step, which runs after the command buffer was entered, comes after the site. The steps
 * of other command buffers are those of its secondaries, or else of what follows it. */
static bool is_past_site(finder *self, const vkt_step *step)
{
    if (self->is_reached)
        return step->call != self->site;
    if (bsearch(&step->call, self->calls.items, self->calls.count, sizeof step->call,
                compare_calls))
        self->is_past = step->call > self->site;
    else
        self->is_past |= self->command_buffer != self->primary;
    return self->is_past;
}

static void on_step(void *context, const vkt_step *step)
{
    finder *self = context;
    if (self->done)
        return;
    bool is_past = self->is_entered && is_past_site(self, step);
    if (is_past && !self->is_in_pass) {
        vkt_barriers_flush(self->state);
        settle(self, find_image(self), self->site, self->moment);
        return;
    }
    if (step->kind == VKT_STEP_PASS_BEGIN)
        self->is_in_pass = true;
    if (step->kind == VKT_STEP_PASS_END && !step->pass.is_continued) {
        self->is_in_pass = false;
        if (is_past) {
            self->site = step->call;
            self->is_reached = true;
        }
    }
    if (step->kind == VKT_STEP_REFERENCE && step->object == self->command_buffer)
        self->is_entered = self->is_wanted_submit;
    vkt_state_step(self->state, step);
}

static void on_batch(void *context, const vkt_scheduled_batch *batch)
{
    finder *self = context;
    vkt_state_enter_queue(
        self->state, vkt_objects_find(self->state->objects, VK_OBJECT_TYPE_QUEUE, batch->queue));
    self->is_wanted_submit = self->is_recorded && !self->is_replaced &&
                             (!self->request->submit || self->request->submit == batch->call);
    for (uint32_t i = 0; i < batch->batch.command_buffer_count && !self->done; i++) {
        self->primary = vkt_batch_command_buffer(&batch->batch, i);
        self->is_entered |= self->is_wanted_submit && self->primary == self->command_buffer;
        vkt_execute(self->state->objects, self->primary, on_step, self);
        vkt_state_end_steps(self->state);
        if (self->is_entered && !self->is_in_pass && !self->done)
            settle(self, find_image(self), self->site, self->moment);
    }
    vkt_state_enter_queue(self->state, NULL);
}

static void on_created(void *context, vkt_object *object)
{
    (void)context;
    if (object->type == VK_OBJECT_TYPE_IMAGE)
        vkt_state_of((vkt_resource *)object)->user = VKT_NEW(last_use);
}

static void settle_before_end(finder *self, vkt_object *object)
{
    if (!self->done && !self->request->call && !self->request->frame && is_wanted(self, object))
        settle(self, (vkt_resource *)object, 0, self->moment - 1);
}

static void on_destroyed(void *context, vkt_object *object)
{
    if (object->type != VK_OBJECT_TYPE_IMAGE)
        return;
    settle_before_end(context, object);
    free(vkt_state_of((vkt_resource *)object)->user);
}

static void on_unbound(void *context, const vkt_bound_range *placement)
{
    vkt_resource *resource = placement->resource->model;
    if (!resource->is_sparse)
        settle_before_end(context, &resource->object);
}

static void note_recording(finder *self, const vkt_record *record)
{
    bool begins = record->command == VKT_CMD_vkBeginCommandBuffer;
    if (self->is_recorded) {
        self->is_replaced |= begins;
    } else if (record->command == VKT_CMD_vkEndCommandBuffer) {
        self->is_recorded = self->site != 0 || record->call == self->request->call;
        if (!self->site && self->is_recorded && self->calls.count)
            self->site = self->calls.items[self->calls.count - 1];
    } else {
        self->calls.count = begins ? 0 : self->calls.count;
        VKT_PUSH(self->calls, record->call);
        self->is_replaced |= begins && self->site;
        if (record->call == self->request->call)
            self->site = record->call;
    }
}

static void feed(finder *self, const vkt_record *record)
{
    const vkt_image_request *request = self->request;
    self->moment++;
    if (self->command_buffer && vkt_probe_command_buffer(record) == self->command_buffer)
        note_recording(self, record);
    vkt_state_feed(self->state, record);
    vkt_state_run_on_host(self->state);
    vkt_schedule_feed(self->schedule, record);
    bool is_there = request->call ? record->call == request->call
                                  : record->ends_frame && record->frame == request->frame;
    if (is_there && !self->command_buffer && !self->done)
        settle(self, find_image(self), 0, self->moment);
}

static bool find_command_buffer(finder *self, const vkt_trace *trace)
{
    uint64_t call = self->request->call;
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    vkt_reader_params params = {.skip_data = true, .undecoded = true};
    params.first_call = call >= summary->first_call && call <= summary->last_call ? call : 0;
    vkt_reader *reader = vkt_reader_open(trace, &params, self->error);
    vkt_record *record;
    while ((record = vkt_reader_next(reader)) &&
           (record->call != call || record->flags & VKT_IS_NOTE))
        continue;
    bool found = record != NULL;
    if (found && vkt_reader_decode(reader, NULL, NULL))
        self->command_buffer = vkt_probe_command_buffer(record);
    return vkt_reader_close(reader) &&
           (found ||
            vkt_fail(self->error, VKT_BAD_INPUT,
                     "there is no call %" PRIu64 "; the trace has calls %" PRIu64 "-%" PRIu64, call,
                     summary->first_call, summary->last_call));
}

static void settle_at_end(finder *self)
{
    const vkt_image_request *request = self->request;
    if (request->call && request->submit)
        vkt_fail(self->error, VKT_BAD_INPUT,
                 "call %" PRIu64 " is not a submit that runs call %" PRIu64, request->submit,
                 request->call);
    else if (request->call)
        vkt_fail(self->error, VKT_BAD_INPUT, "call %" PRIu64 " is recorded, but never submitted",
                 request->call);
    else if (request->frame)
        vkt_fail(self->error, VKT_BAD_INPUT, "the trace has no frame %" PRIu64, request->frame);
    else
        settle(self, find_image(self), 0, self->moment);
}

bool vkt_probe_plan_request(vkt_probe_plan *plan, const vkt_trace *trace,
                            const vkt_outputs_params *params, vkt_error *error)
{
    finder self = {plan, &params->request, error};
    const char *image = params->request.image;
    if (!image[strspn(image, "0123456789")])
        self.id = strtoull(image, NULL, 10);
    if (params->request.call && !find_command_buffer(&self, trace))
        return false;
    self.state = vkt_state_create(vkt_trace_summarize(trace),
                                  &(vkt_state_listener){.context = &self,
                                                        .created = on_created,
                                                        .destroyed = on_destroyed,
                                                        .unbound = on_unbound,
                                                        .changed = on_changed,
                                                        .accessed = on_accessed});
    self.schedule = vkt_schedule_create(self.state->objects, on_batch, &self);
    vkt_reader_params reading = {
        .skip_data = true, .progress = params->progress, .stage = "seeking"};
    vkt_reader *reader = vkt_reader_open(trace, &reading, error);
    for (vkt_record *record; !self.done && (record = vkt_reader_next(reader));)
        feed(&self, record);
    if (vkt_reader_close(reader) && !self.done)
        settle_at_end(&self);
    self.done = true;
    vkt_schedule_destroy(self.schedule);
    vkt_state_destroy(self.state);
    VKT_ARRAY_FREE(self.calls);
    VKT_ARRAY_FREE(self.named);
    return !error->status;
}
