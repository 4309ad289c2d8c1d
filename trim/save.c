#include "trim/save.h"

#include "replay/convert/substitute.h"
#include "replay/readback/readback.h"
#include "replay/restore/samples.h"

#include <string.h>

enum {
    PIECE_SIZE = 4 << 20,
    /* Boxes start at multiples of this many rows, to suit minImageTransferGranularity. */
    ROW_STEP = 256,
};

typedef struct saver {
    vkt_trim_survey *survey;
    vkt_writer *writer;
    vkt_replay *replay;
    VKT_ARRAY(vkt_cut_resource *) resources; /* those with wanted contents */
    vkt_staging staging;
    uint64_t position;
} saver;

typedef struct acquire {
    const vkt_barrier *release;
    VkImage image;
    VkBuffer buffer;
    uint32_t from, to;
} acquire;

static void record_acquire(void *context, const vkt_live_commands *commands)
{
    const acquire *job = context;
    const vkt_barrier *release = job->release;
    VkBufferMemoryBarrier buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
                                    .srcQueueFamilyIndex = job->from,
                                    .dstQueueFamilyIndex = job->to,
                                    .buffer = job->buffer,
                                    .offset = release->offset,
                                    .size = release->named_size};
    VkImageMemoryBarrier image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                  .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
                                  .oldLayout = vkt_replay_layout(release->old_layout),
                                  .newLayout = vkt_replay_layout(release->new_layout),
                                  .srcQueueFamilyIndex = job->from,
                                  .dstQueueFamilyIndex = job->to,
                                  .image = job->image,
                                  .subresourceRange = release->named_range};
    commands->device->vk.vkCmdPipelineBarrier(commands->handle, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                              VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                                              !job->image, &buffer, !!job->image, &image);
}

/* What has been released can be read only after an acquire. */
static bool acquire_released(saver *self, vkt_cut_resource *cut, const vkt_live_device *device,
                             VkImage image, VkBuffer buffer)
{
    VKT_EACH (release, cut->releases) {
        vkt_barrier barrier = *release;
        if (image && barrier.new_layout == barrier.old_layout) {
            VkImageSubresourceRange range = barrier.range;
            VkImageSubresource first = {range.aspectMask & -range.aspectMask, range.baseMipLevel,
                                        range.baseArrayLayer};
            barrier.old_layout = barrier.new_layout = (VkImageLayout)vkt_intervals_get(
                &cut->layouts, vkt_subresource_index(&cut->shape, first));
        }
        vkt_live_queue queue = vkt_replay_family_queue(device, barrier.destination_family);
        acquire job = {&barrier, image, buffer,
                       vkt_replay_family_queue(device, barrier.source_family).family, queue.family};
        if (job.from != job.to &&
            !vkt_replay_run_commands(self->replay, queue, record_acquire, &job))
            return false;
    }
    return true;
}

typedef struct buffer_copy {
    VkBuffer from, to;
    VkBufferCopy region;
} buffer_copy;

static void record_buffer_copy(void *context, const vkt_live_commands *commands)
{
    const buffer_copy *copy = context;
    commands->device->vk.vkCmdCopyBuffer(commands->handle, copy->from, copy->to, 1, &copy->region);
}

static bool save_bytes(saver *self, const vkt_cut_resource *cut, const vkt_live_buffer *buffer,
                       vkt_interval bytes)
{
    vkt_live_queue queue =
        vkt_replay_family_queue(buffer->device, vkt_cut_resource_owner(cut, bytes.begin));
    for (uint64_t at = bytes.begin, size; at < bytes.end; at += size) {
        size = VKT_MIN(bytes.end - at, PIECE_SIZE);
        if (!vkt_staging_reserve(&self->staging, self->replay, buffer->device, PIECE_SIZE))
            return false;
        buffer_copy copy = {buffer->handle, self->staging.buffer.handle, {at, 0, size}};
        if (!vkt_replay_run_commands(self->replay, queue, record_buffer_copy, &copy))
            return false;
        if (!VKT_WRITE(self->writer, vktBufferContents, VKT_HANDLE(VkBuffer, cut->id), at, size,
                       self->staging.buffer.bytes))
            return false;
    }
    return true;
}

static bool save_buffer(saver *self, vkt_cut_resource *cut)
{
    const vkt_live_buffer *buffer = vkt_replay_buffer(self->replay, cut->id);
    if (!buffer || !buffer->is_bound)
        return true;
    if (!acquire_released(self, cut, buffer->device, VK_NULL_HANDLE, buffer->handle))
        return false;
    VKT_EACH (wanted, cut->wanted)
        VKT_EACH_RUN (run, &cut->owners, wanted->begin, VKT_MIN(wanted->end, buffer->size))
            if (!save_bytes(self, cut, buffer, run))
                return false;
    return true;
}

/* Writes one sample of a subresource, in boxes that keep each note small. */
static bool write_boxes(saver *self, vkt_args_vktImageContents note, VkImageAspectFlags aspect,
                        VkExtent3D extent, const uint8_t *bytes)
{
    vkt_footprint rows = vkt_footprint_of(note.format, aspect, extent, 1, 0, 0);
    uint32_t block_height = vkt_texel_block_of(note.format, aspect).extent.height;
    uint64_t step = VKT_MAX(PIECE_SIZE / rows.row_bytes / ROW_STEP, 1) * ROW_STEP;
    uint64_t slice_step = rows.rows > step ? 1 : VKT_MAX(PIECE_SIZE / rows.slice_pitch, 1);
    for (uint64_t slice = 0; slice < rows.slices; slice += slice_step) {
        for (uint64_t row = 0; row < rows.rows; row += step) {
            uint64_t row_count = VKT_MIN(step, rows.rows - row), top = row * block_height;
            note.offset = (VkOffset3D){0, (int32_t)top, (int32_t)slice};
            note.extent = (VkExtent3D){
                extent.width, (uint32_t)VKT_MIN(row_count * block_height, extent.height - top),
                (uint32_t)VKT_MIN(slice_step, rows.slices - slice)};
            note.dataSize = row_count * rows.row_bytes * note.extent.depth;
            note.pData = bytes + slice * rows.slice_pitch + row * rows.row_bytes;
            if (!vkt_writer_add(self->writer, VKT_CMD_vktImageContents, &note))
                return false;
        }
    }
    return true;
}

static bool write_samples(saver *self, vkt_args_vktImageContents note, vkt_readback *readback)
{
    vkt_pixels pixels = {0};
    bool ok = vkt_readback_pixels(readback, &pixels);
    for (note.sample = 0; ok && note.sample < pixels.samples; note.sample++) {
        void *values = vkt_sample_values(&pixels, note.sample, &note.format);
        ok = write_boxes(self, note, VK_IMAGE_ASPECT_COLOR_BIT,
                         (VkExtent3D){pixels.width, pixels.height, 1}, values);
        free(values);
    }
    vkt_pixels_free(&pixels);
    return ok;
}

static bool save_subresource(saver *self, const vkt_cut_resource *cut, const vkt_live_image *image,
                             uint64_t index)
{
    VkImageLayout layout = (VkImageLayout)vkt_intervals_get(&cut->layouts, index);
    VkImageSubresource subresource = vkt_subresource_at(&cut->shape, index);
    VkExtent3D extent = vkt_image_extent(&cut->shape, subresource.aspectMask, subresource.mipLevel);
    vkt_args_vktImageContents note = {VKT_HANDLE(VkImage, cut->id), image->info.format,
                                      subresource};
    if (vkt_is_decoded(image)) {
        note.format = cut->shape.format;
        return write_boxes(self, note, subresource.aspectMask, extent,
                           vkt_substitute_blocks(image, subresource));
    }
    vkt_readback_source source = {image, subresource, vkt_replay_layout(layout)};
    vkt_readback *readback = vkt_readback_now(
        self->replay, vkt_replay_family_queue(image->device, vkt_cut_resource_owner(cut, index)),
        &source);
    if (!readback)
        return false;
    size_t size;
    const void *bytes = vkt_readback_bytes(readback, &size);
    bool ok = bytes ? write_boxes(self, note, subresource.aspectMask, extent, bytes)
                    : write_samples(self, note, readback);
    vkt_readback_free(readback);
    return ok;
}

static bool save_image(saver *self, vkt_cut_resource *cut)
{
    const vkt_live_image *image = vkt_replay_image(self->replay, cut->id);
    if (!image || !image->is_bound)
        return true;
    if (!acquire_released(self, cut, image->device, image->handle, VK_NULL_HANDLE))
        return false;
    VKT_EACH (wanted, cut->wanted)
        for (uint64_t index = wanted->begin; index < wanted->end; index++)
            if (!save_subresource(self, cut, image, index))
                return false;
    return true;
}

static bool on_record(void *context, vkt_replay *replay, const vkt_record *record)
{
    saver *self = context;
    if (record->flags & VKT_IS_RECORDED || self->position++ != self->survey->cut)
        return vkt_structure_state_watch(&self->survey->structures, replay, record);
    vkt_replay_stop(replay);
    return true;
}

static bool on_ended(void *context, vkt_replay *replay)
{
    (void)replay;
    saver *self = context;
    VKT_EACH (resource, self->resources)
        if (!((*resource)->is_image ? save_image : save_buffer)(self, *resource))
            return false;
    return vkt_structure_state_write(&self->survey->structures, self->writer);
}

static void on_device_closing(void *context, vkt_replay *replay, const vkt_live_device *device)
{
    (void)replay;
    saver *self = context;
    vkt_structure_state_close_device(&self->survey->structures, device);
    if (self->staging.device == device)
        vkt_staging_free(&self->staging);
}

static void drop_unreadable(vkt_cut_resource *image)
{
    VKT_EACH_RUN (run, &image->layouts, 0, image->size)
        if (!vkt_layout_can_be_restored(run.value))
            vkt_intervals_set(&image->wanted, run.begin, run.end, 0);
}

/* Contents that an alias overwrote go first, so that the valid ones are restored over them. */
static int compare_resources(const void *a, const void *b)
{
    const vkt_cut_resource *first = *(vkt_cut_resource *const *)a,
                           *second = *(vkt_cut_resource *const *)b;
    if (first->is_overwritten != second->is_overwritten)
        return first->is_overwritten ? -1 : 1;
    return (first->id > second->id) - (first->id < second->id);
}

bool vkt_save_contents(const vkt_trace *trace, const vkt_trim_params *params,
                       vkt_trim_survey *survey, vkt_writer *writer, vkt_error *error)
{
    saver self = {survey, writer};
    VKT_MAP_EACH (entry, &survey->needs.resources) {
        vkt_cut_resource *cut = entry->value;
        if (cut->is_image)
            drop_unreadable(cut);
        if (cut->wanted.count)
            VKT_PUSH(self.resources, cut);
    }
    bool keeps_builds = vkt_structure_state_needs_replay(&survey->structures);
    if (!self.resources.count && !keeps_builds)
        return true;
    if (self.resources.count)
        qsort(self.resources.items, self.resources.count, sizeof *self.resources.items,
              compare_resources);
    self.replay = vkt_replay_create(trace,
                                    &(vkt_replay_params){.device = params->device,
                                                         .readable = true,
                                                         .last_frame = params->frames.first,
                                                         .progress = params->progress},
                                    error);
    if (self.replay)
        vkt_replay_observe(self.replay, &(vkt_observer){.context = &self,
                                                        .wants_recorded = keeps_builds,
                                                        .before = on_record,
                                                        .ended = on_ended,
                                                        .device_closing = on_device_closing});
    bool ok = self.replay && vkt_replay_run(self.replay);
    vkt_replay_destroy(self.replay);
    VKT_ARRAY_FREE(self.resources);
    return ok;
}
