#include "replay/readback/outputs.h"

#include "base/folder.h"
#include "base/output.h"
#include "base/text.h"
#include "replay/readback/picture.h"
#include "replay/readback/probes.h"
#include "replay/readback/readback.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

struct vkt_outputs {
    vkt_outputs_params params;
    vkt_frame_list screenshots, passes;
    vkt_probe_plan plan;
    vkt_output index;
    uint64_t moment;
    uint64_t named_frame; /* the last whose first picture came from its boundary */
    size_t next_result, pass_files;
    VKT_ARRAY(vkt_probe *) recorded; /* those that hold a copy */
    bool is_finished;
};

static int compare_results(const void *a, const void *b)
{
    const vkt_probe_result *first = a, *second = b;
    if (first->moment != second->moment)
        return first->moment < second->moment ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

static bool plan(vkt_outputs *self, const vkt_trace *trace, vkt_error *error)
{
    const vkt_outputs_params *params = &self->params;
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    if (params->screenshots &&
        !vkt_frame_list_parse(&self->screenshots, params->screenshots, summary->frames, error))
        return false;
    if (params->passes &&
        !vkt_frame_list_parse(&self->passes, params->passes, summary->frames, error))
        return false;
    if (params->request.image && !vkt_probe_plan_request(&self->plan, trace, params, error))
        return false;
    vkt_frame_list drawn =
        summary->frame_end != VKT_FRAME_END_PRESENT ? self->screenshots : (vkt_frame_list){0};
    if (drawn.count && summary->frame_end == VKT_FRAME_END_BOUNDARY &&
        !vkt_probe_plan_boundaries(&self->plan, trace, &drawn, &params->progress, error))
        return false;
    if ((self->passes.count || drawn.count) &&
        !vkt_probe_plan_passes(&self->plan, trace, &self->passes, &drawn, &params->progress, error))
        return false;
    VKT_EACH (result, self->plan.results)
        result->order = result - self->plan.results.items;
    if (self->plan.results.count)
        qsort(self->plan.results.items, self->plan.results.count, sizeof(vkt_probe_result),
              compare_results);
    if ((params->screenshots || params->passes) && !vkt_folder_make(params->folder, error))
        return false;
    char *index = vkt_sprintf("%s/" VKT_PASS_INDEX, params->folder);
    bool planned = !params->passes || vkt_output_open(&self->index, index, error);
    free(index);
    return planned;
}

vkt_outputs *vkt_outputs_plan(const vkt_trace *trace, const vkt_outputs_params *params,
                              vkt_error *error)
{
    vkt_outputs *self = VKT_NEW(vkt_outputs);
    self->params = *params;
    if (!params->folder)
        self->params.folder = ".";
    if (plan(self, trace, error))
        return self;
    vkt_outputs_free(self);
    return NULL;
}

void vkt_outputs_adjust(const vkt_outputs *outputs, vkt_replay_params *params)
{
    params->readable |= outputs->plan.results.count != 0;
}

void vkt_outputs_free(vkt_outputs *outputs)
{
    if (!outputs)
        return;
    vkt_output_abandon(&outputs->index);
    vkt_probe_plan_free(&outputs->plan);
    VKT_ARRAY_FREE(outputs->screenshots);
    VKT_ARRAY_FREE(outputs->passes);
    VKT_ARRAY_FREE(outputs->recorded);
    free(outputs);
}

static bool save_png(const vkt_pixels *pixels, uint32_t slice, const char *path, vkt_error *error)
{
    vkt_picture picture = vkt_picture_from_pixels(pixels, &(vkt_picture_view){slice});
    bool saved = vkt_picture_save_png(&picture, path, error);
    vkt_picture_free(&picture);
    return saved;
}

static bool save_screenshot(const vkt_outputs *self, const vkt_pixels *pixels, uint64_t frame,
                            uint32_t swapchain, vkt_error *error)
{
    const char *folder = self->params.folder;
    char *path = swapchain
                     ? vkt_sprintf("%s/frame-%" PRIu64 "-%u.png", folder, frame, swapchain + 1)
                     : vkt_sprintf("%s/frame-%" PRIu64 ".png", folder, frame);
    bool saved = save_png(pixels, 0, path, error);
    free(path);
    return saved;
}

static bool save_request(const vkt_image_request *request, const vkt_pixels *pixels,
                         vkt_error *error)
{
    const char *ending = strrchr(request->path, '.');
    if (ending && strcasecmp(ending, ".png") == 0)
        return save_png(pixels, request->subresource.arrayLayer, request->path, error);
    return vkt_pixels_save(pixels, request->path, error);
}

static bool save_pass(vkt_outputs *self, const vkt_probe_result *result, const vkt_pixels *pixels,
                      vkt_error *error)
{
    const vkt_probe *probe = result->probe;
    char *file = vkt_sprintf("output-%zu.vkpx", ++self->pass_files);
    FILE *index = self->index.stream;
    fprintf(index,
            "{\"frame\": %" PRIu64 ", \"pass\": %" PRIu64 ", \"call\": %" PRIu64
            ", \"submit\": %" PRIu64 ", \"label\": ",
            result->frame, result->pass, result->call, result->submit);
    vkt_text_write_json(index, result->label);
    fprintf(index, ", \"image\": %" PRIu64 ", \"name\": ", probe->image);
    vkt_text_write_json(index, result->name);
    fprintf(index,
            ", \"format\": \"%s\", \"aspect\": \"%s\", \"mip\": %u, \"layer\": %u"
            ", \"hash\": \"%016" PRIx64 "\", \"file\": \"%s\"}\n",
            VKT_ENUM_NAME(VkFormat, pixels->format), vkt_aspect_name(pixels->aspect),
            probe->subresource.mipLevel, probe->subresource.arrayLayer, vkt_pixels_hash(pixels),
            file);
    char *path = vkt_sprintf("%s/%s", self->params.folder, file);
    bool saved = vkt_pixels_save(pixels, path, error);
    free(path);
    free(file);
    return saved;
}

static bool on_presented(void *context, vkt_replay *replay, const vkt_presented *presented)
{
    vkt_outputs *self = context;
    if (self->is_finished || !vkt_frame_list_has(&self->screenshots, presented->frame))
        return true;
    vkt_readback_source source = {presented->image, {VK_IMAGE_ASPECT_COLOR_BIT}, presented->layout};
    vkt_readback *copy = vkt_readback_now(replay, presented->queue, &source);
    vkt_pixels pixels = {0};
    bool saved = copy && vkt_readback_pixels(copy, &pixels) &&
                 save_screenshot(self, &pixels, presented->frame, presented->index,
                                 vkt_replay_error(replay));
    vkt_pixels_free(&pixels);
    vkt_readback_free(copy);
    return saved;
}

/* The image is NULL where the replay has none that can be read. */
static vkt_readback_source source_of(const vkt_replay *replay, const vkt_probe *probe)
{
    const vkt_live_image *image = vkt_replay_image(replay, probe->image);
    bool is_readable =
        image && image->is_bound && image->info.usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    return (vkt_readback_source){is_readable ? image : NULL, probe->subresource,
                                 vkt_replay_layout(probe->layout)};
}

static bool record_probes(vkt_outputs *self, vkt_replay *replay, const vkt_record *record,
                          bool is_before)
{
    const vkt_live_commands *commands =
        vkt_replay_commands(replay, vkt_probe_command_buffer(record));
    vkt_probe *probe = commands ? vkt_map_get(&self->plan.probes_by_call, record->call) : NULL;
    for (; probe; probe = probe->next) {
        vkt_readback_source source = source_of(replay, probe);
        if (probe->is_before != is_before || probe->copy || !source.image ||
            source.image->device != commands->device)
            continue;
        probe->copy = vkt_readback_record(replay, commands, &source);
        if (!probe->copy)
            return false;
        probe->device = commands->device->id;
        VKT_PUSH(self->recorded, probe);
    }
    return true;
}

static bool read_probe(vkt_replay *replay, const vkt_probe *probe, vkt_pixels *pixels)
{
    if (probe->copy)
        return vkt_readback_pixels(probe->copy, pixels);
    vkt_readback_source source = source_of(replay, probe);
    if (probe->call || !source.image)
        return vkt_fail(vkt_replay_error(replay), VKT_CANNOT_REPLAY,
                        "image %" PRIu64 " has no memory there, or this device cannot copy from it",
                        probe->image);
    const vkt_live_queue *queue = vkt_replay_queue(replay, probe->queue);
    vkt_readback *copy =
        vkt_readback_now(replay, queue ? *queue : source.image->device->queue, &source);
    bool read = copy && vkt_readback_pixels(copy, pixels);
    vkt_readback_free(copy);
    return read;
}

static bool take_result(vkt_outputs *self, vkt_replay *replay, const vkt_probe_result *result)
{
    if (result->probe->call && result->kind != VKT_RESULT_REQUEST && !result->probe->copy)
        return true;
    if (result->kind == VKT_RESULT_SCREENSHOT && result->frame == self->named_frame)
        return true;
    if (result->kind == VKT_RESULT_BOUNDARY && !result->index)
        self->named_frame = result->frame;
    vkt_error *error = vkt_replay_error(replay);
    vkt_pixels pixels = {0};
    bool taken = read_probe(replay, result->probe, &pixels);
    if (taken && result->kind == VKT_RESULT_REQUEST)
        taken = save_request(&self->params.request, &pixels, error);
    else if (taken && result->kind != VKT_RESULT_PASS)
        taken = save_screenshot(self, &pixels, result->frame, result->index, error);
    else if (taken)
        taken = save_pass(self, result, &pixels, error);
    vkt_pixels_free(&pixels);
    return taken;
}

/* Frees the copies that will not run again, and all those of `closing`, unless that is 0. */
static void release_copies(vkt_outputs *self, uint64_t closing)
{
    size_t kept = 0;
    VKT_EACH (each, self->recorded) {
        vkt_probe *probe = *each;
        if (closing ? probe->device != closing : probe->last_run > self->moment) {
            self->recorded.items[kept++] = probe;
        } else {
            vkt_readback_free(probe->copy);
            probe->copy = NULL;
        }
    }
    self->recorded.count = kept;
}

static bool has_due_result(const vkt_outputs *self)
{
    return self->next_result < self->plan.results.count &&
           self->plan.results.items[self->next_result].moment <= self->moment;
}

static bool on_before(void *context, vkt_replay *replay, const vkt_record *record)
{
    vkt_outputs *self = context;
    return self->is_finished || record_probes(self, replay, record, true);
}

static bool on_after(void *context, vkt_replay *replay, const vkt_record *record)
{
    vkt_outputs *self = context;
    self->moment++;
    if (self->is_finished)
        return true;
    if (!record_probes(self, replay, record, false))
        return false;
    if (!has_due_result(self))
        return true;
    if (!vkt_replay_wait_idle(replay))
        return false;
    while (has_due_result(self))
        if (!take_result(self, replay, &self->plan.results.items[self->next_result++]))
            return false;
    release_copies(self, 0);
    if (self->next_result == self->plan.results.count && !self->params.screenshots)
        vkt_replay_stop(replay);
    return true;
}

static bool on_ended(void *context, vkt_replay *replay)
{
    vkt_outputs *self = context;
    vkt_error *error = vkt_replay_error(replay);
    self->is_finished = true;
    if (self->next_result < self->plan.results.count)
        return vkt_fail(error, VKT_CANNOT_REPLAY, "the replay ended before the images were read");
    return !self->index.stream || vkt_output_commit(&self->index, error);
}

static void on_device_closing(void *context, vkt_replay *replay, const vkt_live_device *device)
{
    (void)replay;
    release_copies(context, device->id);
}

void vkt_outputs_attach(vkt_outputs *outputs, vkt_replay *replay)
{
    bool has_probes = outputs->plan.results.count != 0;
    vkt_observer observer = {
        .context = outputs,
        .wants_recorded = has_probes,
        .before = has_probes ? on_before : NULL,
        .after = has_probes ? on_after : NULL,
        .presented = on_presented,
        .ended = on_ended,
        .device_closing = on_device_closing,
    };
    if (has_probes || outputs->params.screenshots || outputs->params.passes)
        vkt_replay_observe(replay, &observer);
}
