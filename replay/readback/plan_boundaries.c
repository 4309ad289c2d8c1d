/* Finds the moment and the layout for reading the images that frame boundaries name. */
#include "format/container/reader.h"
#include "model/state/layouts.h"
#include "replay/readback/probes.h"

typedef struct named_image {
    uint64_t image, frame;
    uint64_t call; /* that ended the frame */
    uint32_t index;
} named_image;

typedef struct planner {
    vkt_probe_plan *plan;
    vkt_state *state;
    uint64_t moment;
    uint64_t queue; /* of the last batch that ran */
    /* Those from `next` on wait for their frame's last batch, which is held back. */
    VKT_ARRAY(named_image) named;
    size_t next;
} planner;

static void on_step(void *context, const vkt_step *step)
{
    vkt_state_step(context, step);
}

static void on_batch(void *context, const vkt_scheduled_batch *scheduled)
{
    planner *self = context;
    vkt_state *state = self->state;
    self->queue = scheduled->queue;
    vkt_state_enter_queue(state,
                          vkt_objects_find(state->objects, VK_OBJECT_TYPE_QUEUE, scheduled->queue));
    for (uint32_t i = 0; i < scheduled->batch.command_buffer_count; i++) {
        vkt_execute(state->objects, vkt_batch_command_buffer(&scheduled->batch, i), on_step, state);
        vkt_state_end_steps(state);
    }
    vkt_state_enter_queue(state, NULL);
}

/* An image that has no colour, or no contents that the trace knows of, gives no picture. */
static void add_result(planner *self, const named_image *named)
{
    const vkt_resource *image =
        vkt_objects_find(self->state->objects, VK_OBJECT_TYPE_IMAGE, named->image);
    if (!image || !(image->shape.aspects & VK_IMAGE_ASPECT_COLOR_BIT))
        return;
    VkImageSubresource part = {VK_IMAGE_ASPECT_COLOR_BIT};
    vkt_region region = vkt_region_of_subresource(vkt_state_of(image), part);
    vkt_layout_state found = vkt_layouts_get(self->state, &region);
    if (found.is_unknown || !found.layout)
        return;
    vkt_probe probe = {.image = named->image,
                       .queue = self->queue,
                       .subresource = part,
                       .layout = (VkImageLayout)found.layout};
    VKT_PUSH(self->plan->results,
             (vkt_probe_result){VKT_RESULT_BOUNDARY, vkt_probe_plan_add(self->plan, &probe),
                                self->moment, named->frame, .index = named->index});
}

bool vkt_probe_plan_boundaries(vkt_probe_plan *plan, const vkt_trace *trace,
                               const vkt_frame_list *screenshots, const vkt_progress *progress,
                               vkt_error *error)
{
    planner self = {plan, vkt_state_create(vkt_trace_summarize(trace), &(vkt_state_listener){0})};
    vkt_schedule *schedule = vkt_schedule_create(self.state->objects, on_batch, &self);
    vkt_reader_params reading = {.skip_data = true, .progress = *progress, .stage = "seeking"};
    vkt_reader *reader = vkt_reader_open(trace, &reading, error);
    for (vkt_record *record; (record = vkt_reader_next(reader));) {
        self.moment++;
        vkt_state_feed(self.state, record);
        vkt_state_run_on_host(self.state);
        vkt_schedule_feed(schedule, record);
        if (record->ends_frame && vkt_frame_list_has(screenshots, record->frame)) {
            const vkt_args_vktFrameBoundary *boundary = record->args;
            for (uint32_t i = 0; i < boundary->imageCount; i++)
                VKT_PUSH(self.named, (named_image){VKT_ID(boundary->pImages[i]), record->frame,
                                                   record->call, i});
        }
        while (self.next < self.named.count) {
            uint64_t held = vkt_schedule_oldest_held(schedule);
            if (held && held <= self.named.items[self.next].call)
                break;
            add_result(&self, &self.named.items[self.next++]);
        }
    }
    vkt_state_end_records(self.state);
    vkt_schedule_destroy(schedule);
    vkt_state_destroy(self.state);
    VKT_ARRAY_FREE(self.named);
    return vkt_reader_close(reader);
}
