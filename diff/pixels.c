#include "diff/pixels.h"

#include "base/folder.h"
#include "format/container/trace.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum {
    MOST_DIFFERENCE_IMAGES = 20
};

/* Drivers round, filter and rasterize edges in their own ways. One driver repeats itself. */
static const double tolerance_between_devices = 8, share_between_devices = 0.02;

typedef struct frame_file {
    uint64_t frame;
    const char *path;
} frame_file;
typedef VKT_ARRAY(frame_file) frame_files;

bool vkt_pixel_diff_replay(const vkt_pixel_diff *self, int side, const char *option,
                           const char *frames, const char *folder)
{
    const char *words[12] = {"vktrail", "replay", option, frames, "--output", folder};
    size_t count = 6;
    if (self->job->params->devices[side]) {
        words[count++] = "--device";
        words[count++] = self->job->params->devices[side];
    }
    words[count++] = "--";
    words[count] = self->job->inputs[side].trace;
    return vkt_diff_job_spawn(self->job, words);
}

bool vkt_pixel_diff_exceeds(const vkt_pixel_diff *self, const vkt_mismatch *mismatch)
{
    return mismatch->in_size || mismatch->share > self->share;
}

static const char *save(vkt_pixel_diff *self, const char *stem, const char *role,
                        const vkt_picture *picture)
{
    const char *path = vkt_diff_text(self->diff, "%s/%s-%s.png", self->job->images, stem, role);
    return vkt_folder_make(self->job->images, self->error) &&
                   vkt_picture_save_png(picture, path, self->error)
               ? path
               : NULL;
}

bool vkt_pixel_diff_show(vkt_pixel_diff *self, const char *stem, const char *title,
                         const vkt_picture pictures[3])
{
    static const char *const roles[] = {"baseline", "candidate", "difference"};
    for (size_t i = 0; i < VKT_COUNT(roles); i++) {
        if (!pictures[i].rgba)
            continue;
        vkt_diff_picture shown = {vkt_diff_text(self->diff, "%s: %s", title, roles[i]),
                                  save(self, stem, roles[i], &pictures[i])};
        uint8_t *png = vkt_picture_encode_png(&pictures[i], &shown.png_size);
        shown.png = vkt_arena_memdup(&self->diff->arena, png, shown.png_size);
        free(png);
        VKT_PUSH(self->pictures, shown);
    }
    return !self->error->status;
}

static int compare_files(const void *first, const void *second)
{
    const frame_file *a = first, *b = second;
    return a->frame != b->frame ? (a->frame > b->frame) - (a->frame < b->frame)
                                : strcmp(a->path, b->path);
}

static bool list_pictures(vkt_pixel_diff *self, const char *folder, frame_files *files)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return vkt_fail(self->error, VKT_BAD_INPUT, "cannot list %s: %s", folder, strerror(errno));
    uint64_t frame;
    for (struct dirent *entry; (entry = readdir(listing));)
        if (vkt_diff_is_frame_picture(entry->d_name, &frame))
            VKT_PUSH(*files, (frame_file){
                                 frame, vkt_diff_text(self->diff, "%s/%s", folder, entry->d_name)});
    closedir(listing);
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, compare_files);
    return true;
}

/* The frames that every trace has, and the configuration asks for. */
static bool choose_frames(vkt_pixel_diff *self, vkt_frame_list *frames, vkt_frame_range *shared)
{
    *shared = (vkt_frame_range){1, INT64_MAX};
    for (int side = 0; side < VKT_SIDES; side++) {
        const char *path = self->job->inputs[side].trace;
        vkt_trace *trace = path ? vkt_trace_open(path, self->error) : NULL;
        if (trace) {
            vkt_frame_range own = vkt_trace_summarize(trace)->frames;
            *shared = (vkt_frame_range){VKT_MAX(shared->first, own.first),
                                        VKT_MIN(shared->last, own.last)};
            vkt_trace_close(trace);
        }
    }
    if (shared->last < shared->first)
        vkt_fail(self->error, VKT_BAD_INPUT, "the two sides have no frame in common");
    const char *wanted = self->job->params->config->pixel_frames;
    return !self->error->status &&
           vkt_frame_list_parse(frames, wanted ? wanted : "all", *shared, self->error);
}

/* Keeps the reference pictures that are asked for, and makes them the frames to replay. */
static bool choose_references(vkt_pixel_diff *self, const char *folder, frame_files *files,
                              vkt_frame_list *frames)
{
    if (!list_pictures(self, folder, files))
        return false;
    size_t kept = 0;
    VKT_EACH (file, *files)
        if (!self->job->params->config->pixel_frames || vkt_frame_list_has(frames, file->frame))
            files->items[kept++] = *file;
    files->count = kept;
    frames->count = 0;
    VKT_EACH (file, *files) {
        if (frames->count && frames->items[frames->count - 1].last + 1 >= file->frame)
            frames->items[frames->count - 1].last = file->frame;
        else
            VKT_PUSH(*frames, (vkt_frame_range){file->frame, file->frame});
    }
    return kept || vkt_fail(self->error, VKT_BAD_INPUT, "%s has no frame-N.png to compare", folder);
}

static bool take_screenshots(vkt_pixel_diff *self, int side, const vkt_frame_list *frames,
                             vkt_frame_range shared, frame_files *files)
{
    char *list = NULL;
    size_t size;
    FILE *stream = open_memstream(&list, &size);
    if (!stream)
        vkt_out_of_memory();
    VKT_EACH (range, *frames) {
        uint64_t first = VKT_MAX(range->first, shared.first),
                 last = VKT_MIN(range->last, shared.last);
        if (first <= last)
            fprintf(stream, "%s%" PRIu64 "-%" PRIu64, ftell(stream) ? "," : "", first, last);
    }
    fclose(stream);
    const char *folder = vkt_diff_text(self->diff, "%s/frames-%d", self->job->scratch, side);
    bool taken = !size || (vkt_pixel_diff_replay(self, side, "--screenshots", list, folder) &&
                           list_pictures(self, folder, files));
    free(list);
    return taken;
}

static bool gather(vkt_pixel_diff *self, frame_files files[VKT_SIDES])
{
    const vkt_diff_input *inputs = self->job->inputs;
    vkt_frame_list frames = {0};
    vkt_frame_range shared;
    bool gathered = choose_frames(self, &frames, &shared);
    for (int side = 0; side < VKT_SIDES && gathered; side++)
        if (!inputs[side].trace)
            gathered = choose_references(self, inputs[side].pictures, &files[side], &frames);
    for (int side = 0; side < VKT_SIDES && gathered; side++)
        if (inputs[side].trace)
            gathered = take_screenshots(self, side, &frames, shared, &files[side]);
    VKT_ARRAY_FREE(frames);
    return gathered;
}

static void describe_first(vkt_pixel_diff *self, uint64_t frame, const vkt_picture pictures[3],
                           const vkt_mismatch *mismatch)
{
    vkt_difference *difference = &self->difference;
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_picture *picture = &pictures[side];
        difference->sides[side] =
            (vkt_diff_place){.frame = frame,
                             .value = picture->rgba ? vkt_diff_text(self->diff, "%ux%u",
                                                                    picture->width, picture->height)
                                                    : "no picture"};
    }
    difference->message =
        mismatch->in_size
            ? vkt_diff_text(self->diff, "frame %" PRIu64 " is %s, where it was %s", frame,
                            difference->sides[1].value, difference->sides[0].value)
            : vkt_diff_text(self->diff, "in frame %" PRIu64 ", %.3g%% of the pixels, by up to %.3g",
                            frame, mismatch->share * 100, mismatch->greatest);
}

/* Returns whether the frame differs. A path is NULL where that side has no picture of it. */
static bool compare_frame(vkt_pixel_diff *self, uint64_t frame, const char *paths[VKT_SIDES],
                          uint64_t earlier)
{
    vkt_picture pictures[3] = {0};
    vkt_mismatch mismatch = {.in_size = true};
    for (int side = 0; side < VKT_SIDES; side++)
        if (paths[side])
            vkt_picture_load_png(&pictures[side], paths[side], self->error);
    if (pictures[0].rgba && pictures[1].rgba)
        mismatch = vkt_mismatch_of_pictures(&pictures[0], &pictures[1], self->tolerance, NULL);
    bool differs = !self->error->status && vkt_pixel_diff_exceeds(self, &mismatch);
    if (differs && earlier < MOST_DIFFERENCE_IMAGES) {
        const char *stem = vkt_diff_text(self->diff, "frame-%" PRIu64, frame);
        if (!mismatch.in_size)
            vkt_mismatch_of_pictures(&pictures[0], &pictures[1], self->tolerance, &pictures[2]);
        if (!earlier) {
            describe_first(self, frame, pictures, &mismatch);
            vkt_pixel_diff_show(self, stem, vkt_diff_text(self->diff, "frame %" PRIu64, frame),
                                pictures);
        } else if (pictures[2].rgba) {
            save(self, stem, "difference", &pictures[2]);
        }
    }
    for (size_t i = 0; i < VKT_COUNT(pictures); i++)
        vkt_picture_free(&pictures[i]);
    return differs;
}

static void compare_frames(vkt_pixel_diff *self, const frame_files files[VKT_SIDES])
{
    size_t next[VKT_SIDES] = {0};
    uint64_t compared = 0, differing = 0;
    while ((next[0] < files[0].count || next[1] < files[1].count) && !self->error->status) {
        uint64_t frame = UINT64_MAX;
        const char *paths[VKT_SIDES] = {0};
        for (int side = 0; side < VKT_SIDES; side++)
            if (next[side] < files[side].count)
                frame = VKT_MIN(frame, files[side].items[next[side]].frame);
        for (int side = 0; side < VKT_SIDES; side++)
            while (next[side] < files[side].count && files[side].items[next[side]].frame == frame)
                paths[side] = files[side].items[next[side]++].path;
        differing += compare_frame(self, frame, paths, differing);
        compared++;
    }
    if (!compared)
        VKT_PUSH(self->diff->remarks, "no pixels were compared: these frames draw no image");
    if (differing)
        self->difference.message =
            vkt_diff_text(self->diff, "%" PRIu64 " of %" PRIu64 " frames differ; %s", differing,
                          compared, self->difference.message);
}

static void choose_tolerance(vkt_pixel_diff *self)
{
    const vkt_diff_config *config = self->job->params->config;
    const char *const *devices = self->job->params->devices;
    bool two_devices = devices[0] && strcmp(devices[0], devices[1]) != 0;
    for (int channel = 0; channel < 4; channel++) {
        double set = config->pixel_tolerance[channel];
        self->tolerance[channel] = set >= 0 ? set : two_devices * tolerance_between_devices;
    }
    self->share =
        config->pixel_share >= 0 ? config->pixel_share : two_devices * share_between_devices;
}

bool vkt_diff_job_compare_pixels(const vkt_diff_job *job)
{
    vkt_pixel_diff self = {job, &job->result->diff, &job->result->error};
    vkt_difference *difference = &self.difference;
    difference->kind = VKT_DIFF_PIXELS;
    choose_tolerance(&self);
    frame_files files[VKT_SIDES] = {0};
    if (gather(&self, files))
        compare_frames(&self, files);
    if (difference->message && !self.error->status && job->inputs[0].trace && job->inputs[1].trace)
        vkt_pixel_diff_blame_pass(&self, difference->sides[VKT_BASELINE].frame);
    if (difference->message && !self.error->status) {
        difference->picture_count = self.pictures.count;
        difference->pictures = vkt_arena_memdup(&self.diff->arena, self.pictures.items,
                                                self.pictures.count * sizeof *self.pictures.items);
        vkt_diff_add(self.diff, job->params->config, difference);
    }
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(files[side]);
    VKT_ARRAY_FREE(self.pictures);
    return !self.error->status;
}
