#include "trim/survey.h"

#include "format/container/reader.h"
#include "model/calls/lifetime.h"
#include "model/objects/descriptor_memory/traces.h"
#include "model/objects/set_changes.h"
#include "model/state/trimmed.h"
#include "trim/descriptor_memory.h"
#include "trim/descriptor_state.h"
#include "trim/resource_notes.h"
#include "trim/sync_state.h"

#define NO_POSITION UINT64_MAX

typedef VKT_ARRAY(vkt_object *) object_list;

typedef struct surveyor {
    vkt_trim_survey *survey;
    const vkt_trace *trace;
    const vkt_trace_summary *summary;
    vkt_frame_range frames;
    vkt_state *state;     /* takes steps up to the cut */
    vkt_objects *objects; /* the state's */
    vkt_schedule *schedule;
    vkt_sync_state sync;
    vkt_map queues, sparse_queues; /* by device: any one, and one that has bound sparse memory */
    uint64_t position;
    uint64_t chosen_cut, better_cut; /* either may be NO_POSITION */
    bool is_past, is_in_frames;
    bool reaches_any_address; /* something in the frames may */
} surveyor;

static bool is_resource(const vkt_object *object)
{
    return object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE;
}

static void on_created(void *context, vkt_object *object)
{
    surveyor *self = context;
    if (object->type == VK_OBJECT_TYPE_QUEUE && !vkt_map_get(&self->queues, object->device))
        vkt_map_put(&self->queues, object->device, object);
}

static void on_destroyed(void *context, vkt_object *object)
{
    surveyor *self = context;
    if (object->type == VK_OBJECT_TYPE_QUEUE) {
        vkt_map_remove(&self->queues, object->device);
        vkt_map_remove(&self->sparse_queues, object->device);
    }
    vkt_sync_state_forget(&self->sync, object->id);
    if (self->is_past) {
        vkt_journal_end_object(self->survey->journal, object->id);
        vkt_structure_state_forget(&self->survey->structures, object->id);
    } else {
        vkt_needs_forget(&self->survey->needs, object->id);
    }
}

static void on_bound(void *context, vkt_bound_range *placement)
{
    surveyor *self = context;
    if (!self->is_past)
        vkt_needs_bind(&self->survey->needs, placement);
}

static uint64_t on_used(void *context, const vkt_resource_use *use, bool is_write,
                        vkt_contents contents)
{
    (void)use, (void)is_write, (void)contents;
    return vkt_trimmed_stamp_of_use(((surveyor *)context)->state);
}

static void on_barrier_done(void *context, const vkt_step *step, bool has_effect)
{
    surveyor *self = context;
    if (has_effect)
        vkt_resource_notes_drop_host_writes(self->survey->journal, self->state,
                                            vkt_state_of(step->resource));
}

static void cut_no_later_than(surveyor *self, uint64_t origin)
{
    if (origin < self->survey->cut)
        self->better_cut = VKT_MIN(self->better_cut, origin);
}

static void on_step(void *context, const vkt_step *step)
{
    surveyor *self = context;
    if (self->is_past) {
        vkt_state_step(self->state, step);
        vkt_structure_state_step(&self->survey->structures, step, self->sync.position);
    } else {
        vkt_needs_step(&self->survey->needs, step);
        cut_no_later_than(self, vkt_structure_state_origin(&self->survey->structures, step));
        self->reaches_any_address |= step->kind == VKT_STEP_UNRESOLVED_ACCESS;
        /* No call names a buffer that is only written through its address. */
        if (step->kind == VKT_STEP_ACCESS && step->resource->address)
            vkt_journal_need(self->survey->journal, step->resource->object.id);
    }
    if (self->is_in_frames)
        cut_no_later_than(self, vkt_sync_state_origin(&self->sync, step));
    vkt_sync_state_step(&self->sync, self->state->queue, step);
}

static void on_batch(void *context, const vkt_scheduled_batch *scheduled)
{
    surveyor *self = context;
    const vkt_batch *batch = &scheduled->batch;
    vkt_queue *queue = vkt_objects_find(self->objects, VK_OBJECT_TYPE_QUEUE, scheduled->queue);
    vkt_state_enter_queue(self->state, queue);
    for (uint32_t i = 0; i < batch->command_buffer_count; i++) {
        vkt_execute(self->objects, vkt_batch_command_buffer(batch, i), on_step, self);
        vkt_state_end_steps(self->state);
    }
    if (batch->command == VKT_CMD_vkQueuePresentKHR && self->is_past && batch->info)
        vkt_state_present(self->state, batch->info);
    vkt_state_enter_queue(self->state, NULL);
    if (batch->command == VKT_CMD_vkQueueBindSparse && queue) {
        vkt_map_put(&self->sparse_queues, queue->object.device, queue);
        vkt_objects_bind_sparse(self->objects, batch->info, scheduled->call);
    }
    if (batch->command == VKT_CMD_vkQueuePresentKHR && !self->is_past)
        vkt_needs_present(&self->survey->needs, batch->info);
    vkt_sync_state_batch(&self->sync, scheduled);
}

static void list_object(void *context, vkt_object *object)
{
    object_list *list = context;
    VKT_PUSH(*list, object);
}

static int compare_ids(const void *a, const void *b)
{
    uint64_t first = (*(vkt_object *const *)a)->id, second = (*(vkt_object *const *)b)->id;
    return (first > second) - (first < second);
}

static void save_resource(surveyor *self, vkt_resource_state *resource)
{
    vkt_resource_notes_save(self->survey->journal, self->state, resource,
                            vkt_map_get(&self->sparse_queues, resource->model->object.device));
    vkt_needs_add_resource(&self->survey->needs, resource);
}

static void save_object(surveyor *self, vkt_object *object)
{
    vkt_trim_survey *survey = self->survey;
    vkt_resource_notes_save_object(survey->journal, self->state, object);
    if (object->type == VK_OBJECT_TYPE_DEVICE)
        VKT_PUSH(survey->devices, object->id);
    else if (object->type == VK_OBJECT_TYPE_DESCRIPTOR_SET)
        vkt_descriptor_set_save(survey->journal, self->objects, (vkt_descriptor_set *)object);
    else if (is_resource(object))
        save_resource(self, vkt_state_of((vkt_resource *)object));
    else
        vkt_sync_state_save(&self->sync, survey->journal, self->objects, self->schedule, object,
                            vkt_map_get(&self->queues, object->device));
}

/* Puts the state of every live object into the journal, which gives out only what is needed. */
static void end_past(surveyor *self)
{
    object_list live = {0};
    vkt_objects_each(self->objects, list_object, &live);
    if (live.count)
        qsort(live.items, live.count, sizeof *live.items, compare_ids);
    VKT_EACH (object, live)
        save_object(self, *object);
    VKT_ARRAY_FREE(live);
    vkt_descriptor_memory_save(&self->survey->needs);
    if (vkt_trace_has_descriptor_memory(self->trace) || vkt_trace_has_streams(self->trace))
        vkt_needs_add_named_by_address(&self->survey->needs);
    vkt_set_changes_forget(self->objects);
    self->survey->cut = self->position;
    cut_no_later_than(
        self, vkt_structure_state_end_past(&self->survey->structures, self->survey->journal));
    self->survey->has_lead_in = !self->is_in_frames;
    self->is_past = false;
}

static bool is_quiet(const surveyor *self)
{
    return !vkt_schedule_oldest_held(self->schedule) && !self->sync.awaited_events;
}

static void feed(surveyor *self, const vkt_record *record)
{
    vkt_trim_survey *survey = self->survey;
    if (!self->is_past) {
        vkt_journal_need_for(survey->journal, record);
        survey->kept_records++;
    }
    vkt_state_feed(self->state, record);
    if (self->is_past) {
        vkt_journal_feed(survey->journal, record);
        vkt_structure_state_feed(&survey->structures, record);
        survey->past_records++;
    }
    if (record->flags & VKT_IS_RECORDED)
        return;
    self->position++;
    if (!record->args)
        return;
    if (self->is_past) {
        if (record->command == VKT_CMD_vktHostWrite)
            vkt_resource_notes_keep_host_write(survey->journal, self->state, record->args);
        vkt_state_run_on_host(self->state);
    } else {
        vkt_needs_feed(&survey->needs, record);
        vkt_execute_on_host(self->objects, record, on_step, self);
    }
    vkt_sync_state_feed(&self->sync, record);
    vkt_schedule_feed(self->schedule, record);
}

static bool cannot_decode(const vkt_record *record, vkt_error *error)
{
    return vkt_fail(error, VKT_BAD_INPUT,
                    "the trace uses %s, which this build does not know: trim it with a build made "
                    "with newer Vulkan headers",
                    vkt_record_name(record).text);
}

/* Where nothing is presented, the calls that collect the last frame's results come after it. They
 * are kept, up to the program's teardown. */
static bool is_beyond(const surveyor *self, const vkt_record *record)
{
    bool keeps_results = self->summary->frame_end != VKT_FRAME_END_PRESENT &&
                         self->frames.last == self->summary->frames.last;
    return !record->is_state && record->frame > self->frames.last &&
           (!keeps_results || vkt_command_means(record->command, VKT_MEANING_DESTROYS));
}

static bool read_records(surveyor *self, vkt_reader *reader, vkt_error *error)
{
    for (vkt_record *record; (record = vkt_reader_next(reader));) {
        if (is_beyond(self, record))
            break;
        if (!record->args)
            return cannot_decode(record, error);
        self->is_in_frames = !record->is_state && record->frame >= self->frames.first;
        if (is_quiet(self))
            self->sync.position = self->position;
        if (self->is_past && (self->is_in_frames || self->position == self->chosen_cut)) {
            if (!is_quiet(self)) {
                self->better_cut = self->sync.position;
                return true;
            }
            end_past(self);
        }
        feed(self, record);
    }
    vkt_state_end_records(self->state);
    vkt_schedule_flush(self->schedule);
    return true;
}

/* `*cut` is where to cut, or NO_POSITION for the first frame. It becomes a better place to try, or
 * NO_POSITION where this one serves. */
static bool survey_once(vkt_trim_survey *survey, const vkt_trace *trace, vkt_reader *reader,
                        vkt_frame_range frames, uint64_t *cut, vkt_error *error)
{
    surveyor self = {survey,
                     trace,
                     vkt_trace_summarize(trace),
                     frames,
                     .chosen_cut = *cut,
                     .better_cut = NO_POSITION,
                     .is_past = true};
    self.state =
        vkt_state_create(self.summary, &(vkt_state_listener){.context = &self,
                                                             .is_exact = true,
                                                             .created = on_created,
                                                             .destroyed = on_destroyed,
                                                             .bound = on_bound,
                                                             .changed = vkt_trimmed_stamp_of_change,
                                                             .used = on_used,
                                                             .barrier_done = on_barrier_done});
    self.objects = self.state->objects;
    vkt_set_changes_follow(self.objects, &self.state->queue);
    self.schedule = vkt_schedule_create(self.objects, on_batch, &self);
    *survey = (vkt_trim_survey){.journal = vkt_journal_create()};
    survey->needs = (vkt_needs){self.state, survey->journal};

    bool ok = read_records(&self, reader, error);
    if (self.reaches_any_address)
        vkt_needs_add_addressed(&survey->needs);
    *cut = self.better_cut;

    self.is_past = false;
    vkt_schedule_destroy(self.schedule);
    vkt_state_destroy(self.state);
    survey->needs.state = NULL;
    vkt_sync_state_free(&self.sync);
    vkt_map_free(&self.queues);
    vkt_map_free(&self.sparse_queues);
    return ok;
}

bool vkt_trim_survey_trace(vkt_trim_survey *survey, const vkt_trace *trace, vkt_frame_range frames,
                           vkt_progress progress, vkt_error *error)
{
    uint64_t cut = NO_POSITION;
    *survey = (vkt_trim_survey){0};
    do {
        vkt_trim_survey_free(survey);
        vkt_reader *reader = vkt_reader_open(
            trace, &(vkt_reader_params){.progress = progress, .stage = "reading"}, error);
        bool ok = survey_once(survey, trace, reader, frames, &cut, error);
        if (!vkt_reader_close(reader) || !ok)
            return false;
    } while (cut != NO_POSITION);
    return true;
}

void vkt_trim_survey_free(vkt_trim_survey *survey)
{
    vkt_needs_free(&survey->needs);
    vkt_structure_state_free(&survey->structures);
    vkt_journal_destroy(survey->journal);
    VKT_ARRAY_FREE(survey->devices);
    *survey = (vkt_trim_survey){0};
}
