/* Finds the passes of some frames, and what each one writes.
 *
 * A pass is a render pass, or the dispatches and transfers between two barriers or labels. Its
 * outputs are copied just before whatever ends it, while they are still in the layout that it
 * used. */
#include "format/container/reader.h"
#include "model/state/barriers.h"
#include "model/state/layouts.h"
#include "replay/readback/probes.h"

#include <string.h>

enum {
    /* Of one pass. Filling an array of thousands of layers would otherwise copy them all. */
    MOST_OUTPUTS = 64
};

typedef struct output {
    vkt_resource *image;
    VkImageSubresource subresource;
    VkImageLayout claimed_layout; /* by the write, for where the state has none */
} output;

typedef VKT_ARRAY(const char *) label_stack;

typedef struct walker {
    vkt_probe_plan *plan;
    const vkt_frame_list *passes, *screenshots;
    vkt_state *state;
    vkt_map end_calls; /* of command buffers: uint64_t */
    vkt_map labels;    /* of queues: label_stack */
    uint64_t moment;

    const vkt_scheduled_batch *batch;
    label_stack *open_labels;
    uint64_t frame, pass_count;
    vkt_probe_result picture; /* the last colour output so far */
    vkt_probe picture_probe;

    VKT_ARRAY(output) outputs; /* of the pass that is under way */
    uint64_t first_call, end_call;
    const char *label;
    bool is_in_render_pass;
} walker;

static void note_run(walker *self, uint64_t call)
{
    for (vkt_probe *probe = vkt_map_get(&self->plan->probes_by_call, call); probe;
         probe = probe->next)
        probe->last_run = self->moment;
}

static void add_result(walker *self, vkt_probe_result result, const vkt_probe *probe)
{
    result.probe = vkt_probe_plan_add(self->plan, probe);
    result.probe->last_run = self->moment;
    VKT_PUSH(self->plan->results, result);
}

static VkImageLayout layout_now(walker *self, const output *each)
{
    vkt_barriers_flush(self->state);
    vkt_region region = vkt_region_of_subresource(vkt_state_of(each->image), each->subresource);
    vkt_layout_state found = vkt_layouts_get(self->state, &region);
    return found.is_unknown || !found.layout ? each->claimed_layout : (VkImageLayout)found.layout;
}

/* Ends the pass next to `call`. */
static void end_pass(walker *self, uint64_t call, bool is_before)
{
    self->pass_count += self->outputs.count != 0;
    bool has_picture = false;
    VKT_EACH (each, self->outputs) {
        const vkt_object *image = &each->image->object;
        if (!call || image->created_call > call)
            continue;
        vkt_probe probe = {call, is_before,         image->id,
                           0,    each->subresource, layout_now(self, each)};
        vkt_probe_result result = {VKT_RESULT_PASS,   NULL,
                                   self->moment,      self->frame,
                                   self->pass_count,  self->first_call,
                                   self->batch->call, self->label};
        result.name = vkt_arena_strdup(&self->plan->arena, image->name);
        if (vkt_frame_list_has(self->passes, self->frame))
            add_result(self, result, &probe);
        if (!has_picture && each->subresource.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT) {
            has_picture = true;
            self->picture = result;
            self->picture_probe = probe;
        }
    }
    self->outputs.count = 0;
    self->first_call = self->end_call = 0;
}

static const char *label_path(walker *self)
{
    size_t size = 0;
    VKT_EACH (label, *self->open_labels)
        size += strlen(*label) + 1;
    char *path = size ? vkt_arena_alloc(&self->plan->arena, size, 1) : NULL, *end = path;
    VKT_EACH (label, *self->open_labels)
        end = stpcpy(label == self->open_labels->items ? end : stpcpy(end, "/"), *label);
    return path;
}

static void begin_pass(walker *self, uint64_t call)
{
    if (!self->first_call) {
        self->first_call = call;
        self->label = label_path(self);
    }
}

static bool is_within(const output *each, const vkt_step *step,
                      const VkImageSubresourceRange *range)
{
    const VkImageSubresource *part = &each->subresource;
    VkImageSubresourceRange single = {part->aspectMask, part->mipLevel, 1, part->arrayLayer, 1};
    return each->image == step->resource && vkt_range_intersect(&single, range, NULL);
}

static void note_write(walker *self, const vkt_step *step)
{
    const vkt_access *access = &step->access;
    const vkt_image_shape *shape = &step->resource->shape;
    size_t kept = 0;
    VKT_EACH (each, self->outputs)
        if (!is_within(each, step, &access->range))
            self->outputs.items[kept++] = *each;
    self->outputs.count = kept;
    const vkt_texel_format *format = vkt_texel_format_of(shape->format);
    if (access->flags & VKT_ACCESS_DISCARD || !format || format->compression || !access->layout)
        return;
    begin_pass(self, step->call);
    for (vkt_interval span = {0}; vkt_range_next_span(shape, &access->range, &span);)
        for (uint64_t at = span.begin; at < span.end && self->outputs.count < MOST_OUTPUTS; at++)
            VKT_PUSH(self->outputs,
                     (output){step->resource, vkt_subresource_at(shape, at), access->layout});
}

static bool parts_passes(const vkt_step *step)
{
    return step->kind == VKT_STEP_BARRIER || step->kind == VKT_STEP_PASS_BEGIN ||
           step->kind == VKT_STEP_PASS_TRANSITION || step->kind == VKT_STEP_LABEL_BEGIN ||
           step->kind == VKT_STEP_LABEL_END;
}

static void follow_pass(walker *self, const vkt_step *step)
{
    if (self->end_call && step->call != self->end_call)
        end_pass(self, self->end_call, false);
    if (!self->is_in_render_pass && !self->end_call && parts_passes(step))
        end_pass(self, step->call, true);

    if (step->kind == VKT_STEP_PASS_BEGIN) {
        self->is_in_render_pass = true;
        begin_pass(self, step->call);
    } else if (step->kind == VKT_STEP_PASS_END && !step->pass.is_continued) {
        self->is_in_render_pass = false;
        self->end_call = step->call;
    } else if (step->kind == VKT_STEP_ACCESS && step->access.is_image) {
        uint32_t flags = step->access.flags;
        if (flags & VKT_ACCESS_WRITE && !(flags & (VKT_ACCESS_MAYBE | VKT_ACCESS_KEEPS)))
            note_write(self, step);
    }
}

static bool is_wanted(const walker *self)
{
    return vkt_frame_list_has(self->passes, self->frame) ||
           (self->screenshots->count && self->frame);
}

static void on_step(void *context, const vkt_step *step)
{
    walker *self = context;
    if (is_wanted(self))
        follow_pass(self, step);
    vkt_state_step(self->state, step);
    note_run(self, step->call);
    if (step->kind == VKT_STEP_LABEL_BEGIN)
        VKT_PUSH(*self->open_labels, vkt_strdup(step->label ? step->label : ""));
    if (step->kind == VKT_STEP_LABEL_END && self->open_labels->count)
        free((char *)self->open_labels->items[--self->open_labels->count]);
}

static void on_batch(void *context, const vkt_scheduled_batch *batch)
{
    walker *self = context;
    self->batch = batch;
    vkt_state_enter_queue(
        self->state, vkt_objects_find(self->state->objects, VK_OBJECT_TYPE_QUEUE, batch->queue));
    self->open_labels = vkt_map_get(&self->labels, batch->queue | UINT64_C(1) << 63);
    if (!self->open_labels) {
        self->open_labels = VKT_NEW(label_stack);
        vkt_map_put(&self->labels, batch->queue | UINT64_C(1) << 63, self->open_labels);
    }
    for (uint32_t i = 0; i < batch->batch.command_buffer_count; i++) {
        uint64_t command_buffer = vkt_batch_command_buffer(&batch->batch, i);
        vkt_execute(self->state->objects, command_buffer, on_step, self);
        vkt_state_end_steps(self->state);
        const uint64_t *last_call = vkt_map_get(&self->end_calls, command_buffer);
        if (self->end_call)
            end_pass(self, self->end_call, false);
        else if (!self->is_in_render_pass)
            end_pass(self, last_call ? *last_call : 0, true);
        note_run(self, last_call ? *last_call : 0);
    }
    /* A suspended render pass must be resumed within its batch. */
    self->is_in_render_pass = false;
    end_pass(self, 0, false);
    vkt_state_enter_queue(self->state, NULL);
}

static void feed(walker *self, const vkt_record *record)
{
    self->moment++;
    uint64_t frame = record->is_state ? 0 : record->frame;
    if (frame != self->frame)
        self->pass_count = 0;
    self->frame = frame;
    if (record->command == VKT_CMD_vkEndCommandBuffer) {
        uint64_t command_buffer = vkt_probe_command_buffer(record);
        uint64_t *call = vkt_map_get(&self->end_calls, command_buffer);
        call = call ? call : vkt_arena_alloc(&self->plan->arena, 1, sizeof *call);
        *call = record->call;
        vkt_map_put(&self->end_calls, command_buffer, call);
    }
    vkt_state_feed(self->state, record);
    vkt_state_run_on_host(self->state);
}

static void end_frame(walker *self)
{
    if (self->picture.moment && vkt_frame_list_has(self->screenshots, self->frame)) {
        self->picture.kind = VKT_RESULT_SCREENSHOT;
        self->picture.frame = self->frame;
        add_result(self, self->picture, &self->picture_probe);
    }
}

bool vkt_probe_plan_passes(vkt_probe_plan *plan, const vkt_trace *trace,
                           const vkt_frame_list *passes, const vkt_frame_list *screenshots,
                           const vkt_progress *progress, vkt_error *error)
{
    walker self = {plan, passes, screenshots,
                   vkt_state_create(vkt_trace_summarize(trace), &(vkt_state_listener){0})};
    vkt_schedule *schedule = vkt_schedule_create(self.state->objects, on_batch, &self);
    vkt_reader_params reading = {.skip_data = true, .progress = *progress, .stage = "seeking"};
    vkt_reader *reader = vkt_reader_open(trace, &reading, error);
    for (vkt_record *record; (record = vkt_reader_next(reader));) {
        feed(&self, record);
        vkt_schedule_feed(schedule, record);
        if (record->ends_frame)
            end_frame(&self);
    }
    vkt_schedule_destroy(schedule);
    vkt_state_destroy(self.state);
    VKT_MAP_EACH (entry, &self.labels) {
        label_stack *labels = entry->value;
        VKT_EACH (label, *labels)
            free((char *)*label);
        VKT_ARRAY_FREE(*labels);
        free(labels);
    }
    vkt_map_free(&self.labels);
    vkt_map_free(&self.end_calls);
    VKT_ARRAY_FREE(self.outputs);
    return vkt_reader_close(reader);
}
