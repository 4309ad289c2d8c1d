#include "replay/stale_descriptors.h"

#include "format/container/reader.h"
#include "model/objects/execution.h"
#include "model/objects/schedule.h"
#include "replay/supervisor.h"

#include <inttypes.h>

typedef struct search {
    vkt_objects *objects;
    vkt_step found; /* its call is 0 until there is one */
    uint64_t frame;
} search;

static void on_step(void *context, const vkt_step *step)
{
    search *s = context;
    if (step->kind == VKT_STEP_STALE_DESCRIPTOR && !s->found.call)
        s->found = *step;
}

static void on_batch(void *context, const vkt_scheduled_batch *scheduled)
{
    search *s = context;
    s->frame = s->found.call ? s->frame : scheduled->frame;
    for (uint32_t i = 0; i < scheduled->batch.command_buffer_count; i++)
        vkt_execute(s->objects, vkt_batch_command_buffer(&scheduled->batch, i), on_step, s);
}

static void find_first(search *s, const vkt_trace *trace, uint64_t last_call)
{
    vkt_error error = {0};
    s->objects = vkt_objects_create(&(vkt_objects_options){.evaluates_shaders = true});
    vkt_schedule *schedule = vkt_schedule_create(s->objects, on_batch, s);
    vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){.skip_data = true}, &error);
    for (vkt_record *record; !error.status && !s->found.call &&
                             (record = vkt_reader_next(reader)) && record->call <= last_call;) {
        vkt_objects_feed(s->objects, record);
        vkt_schedule_feed(schedule, record);
    }
    vkt_reader_close(reader);
    vkt_schedule_destroy(schedule);
    vkt_objects_destroy(s->objects);
}

/* To release with free(). Follows the objects again, up to where it still had its name. */
static char *describe(const vkt_trace *trace, const vkt_access *access)
{
    uint64_t id = access->resource ? access->resource : access->view;
    vkt_error error = {0};
    vkt_objects *objects = vkt_objects_create(&(vkt_objects_options){.resources_only = true});
    vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){.skip_data = true}, &error);
    char *words = NULL;
    for (vkt_record *record; !error.status && (record = vkt_reader_next(reader));) {
        if (record->flags & VKT_IS_RECORDED)
            continue;
        vkt_objects_feed(objects, record);
        const vkt_image_view *of_image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE_VIEW, id);
        const vkt_buffer_view *of_buffer =
            vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER_VIEW, id);
        const vkt_resource *resource = vkt_objects_resource(objects, of_image    ? of_image->image
                                                                     : of_buffer ? of_buffer->buffer
                                                                                 : id);
        if (!resource && words)
            break;
        if (!resource)
            continue;
        const char *type = resource->is_image ? "image" : "buffer", *name = resource->object.name;
        free(words);
        words = name ? vkt_sprintf("%s \"%s\"", type, name)
                     : vkt_sprintf("%s %" PRIu64, type, resource->object.id);
    }
    vkt_reader_close(reader);
    vkt_objects_destroy(objects);
    return words ? words : vkt_strdup("a resource");
}

void vkt_name_stale_descriptor(const vkt_trace *trace, vkt_error *error)
{
    search s = {0};
    if (vkt_supervised_crash_call())
        find_first(&s, trace, vkt_supervised_crash_call());
    if (!s.found.call)
        return;
    const vkt_access *access = &s.found.access;
    char *owner = access->resource || access->view ? describe(trace, access) : NULL;
    vkt_error crash = *error;
    *error = (vkt_error){0};
    vkt_fail(error, crash.status,
             "call %" PRIu64 " (%s), frame %" PRIu64 ", uses a stale descriptor at binding %" PRIu32
             ": %s%s %s; then %s",
             s.found.call, vkt_commands[s.found.command].name, s.frame, access->binding,
             owner && !access->resource ? "its view of " : "", owner ? owner : "it",
             owner ? "is destroyed" : "was never written", crash.message);
    free(owner);
}
