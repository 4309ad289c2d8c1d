/* Finds the first pass of a frame whose output differs, from what `replay --dump-passes` writes. */
#include "diff/pixels.h"
#include "replay/readback/outputs.h"

#include <errno.h>
#include <inttypes.h>
#include <json.h>
#include <string.h>

typedef struct pass_output {
    uint64_t pass, call, image;
    const char *label, *name, *hash, *path;
    const char *part; /* its subresource, for people */
    bool is_paired;
} pass_output;
typedef VKT_ARRAY(pass_output) pass_outputs;

static uint64_t number_of(json_object *row, const char *key)
{
    return json_object_get_uint64(json_object_object_get(row, key));
}

/* "" for null. */
static const char *text_of(vkt_diff *diff, json_object *row, const char *key)
{
    const char *text = json_object_get_string(json_object_object_get(row, key));
    return text ? vkt_diff_text(diff, "%s", text) : "";
}

static bool list_outputs(vkt_pixel_diff *self, int side, uint64_t frame, pass_outputs *outputs)
{
    vkt_diff *diff = self->diff;
    const char *folder = vkt_diff_text(diff, "%s/passes-%d", self->job->scratch, side);
    if (!vkt_pixel_diff_replay(self, side, "--dump-passes", vkt_diff_text(diff, "%" PRIu64, frame),
                               folder))
        return false;
    FILE *index = fopen(vkt_diff_text(diff, "%s/" VKT_PASS_INDEX, folder), "re");
    if (!index)
        return vkt_fail(self->error, VKT_BAD_INPUT, "cannot read the passes: %s", strerror(errno));
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, index) > 0;) {
        json_object *row = json_tokener_parse(line);
        VKT_PUSH(*outputs,
                 (pass_output){number_of(row, "pass"), number_of(row, "call"),
                               number_of(row, "image"), text_of(diff, row, "label"),
                               text_of(diff, row, "name"), text_of(diff, row, "hash"),
                               vkt_diff_text(diff, "%s/%s", folder, text_of(diff, row, "file")),
                               vkt_diff_text(diff, "%s, mip %" PRIu64 ", layer %" PRIu64,
                                             text_of(diff, row, "aspect"), number_of(row, "mip"),
                                             number_of(row, "layer"))});
        json_object_put(row);
    }
    free(line);
    fclose(index);
    return true;
}

/* The baseline's next output of the same pass, image and subresource. One with equal contents goes
 * first, as unnamed images may be drawn in another order. */
static const pass_output *take_partner(const pass_outputs *baseline, const pass_output *output)
{
    pass_output *partner = NULL;
    VKT_EACH (each, *baseline) {
        if (each->is_paired || strcmp(each->label, output->label) != 0 ||
            strcmp(each->name, output->name) != 0 || strcmp(each->part, output->part) != 0)
            continue;
        bool is_equal = strcmp(each->hash, output->hash) == 0;
        partner = !partner || is_equal ? each : partner;
        if (is_equal)
            break;
    }
    if (partner)
        partner->is_paired = true;
    return partner;
}

static void blame(vkt_pixel_diff *self, const pass_output *pair[VKT_SIDES],
                  const vkt_pixels pixels[VKT_SIDES])
{
    vkt_diff *diff = self->diff;
    vkt_difference *difference = &self->difference;
    const pass_output *now = pair[VKT_CANDIDATE];
    const char *pass = *now->label ? vkt_diff_text(diff, "'%s'", now->label)
                                   : vkt_diff_text(diff, "number %" PRIu64, now->pass);
    const char *format =
        vkt_diff_text(diff, "%s", VKT_ENUM_NAME(VkFormat, pixels[VKT_CANDIDATE].format));
    if (strncmp(format, "VK_FORMAT_", strlen("VK_FORMAT_")) == 0)
        format += strlen("VK_FORMAT_");
    difference->resource =
        *now->name ? now->name
                   : vkt_diff_text(diff, "unnamed image (%s %ux%u)", format,
                                   pixels[VKT_CANDIDATE].width, pixels[VKT_CANDIDATE].height);
    difference->subresources = now->part;
    difference->message = vkt_diff_text(diff, "%s; the first pass whose output differs is %s",
                                        difference->message, pass);
    vkt_picture pictures[3];
    for (int side = 0; side < VKT_SIDES; side++) {
        vkt_diff_place *place = &difference->sides[side];
        place->resource_id = pair[side]->image;
        place->call = pair[side]->call;
        place->label = *pair[side]->label ? pair[side]->label : NULL;
        place->value = vkt_diff_text(diff, "pass %" PRIu64, pair[side]->pass);
        pictures[side] = vkt_picture_from_pixels(&pixels[side], &(vkt_picture_view){0});
    }
    vkt_mismatch_of_pixels(&pixels[0], &pixels[1], self->tolerance, &pictures[2]);
    vkt_pixel_diff_show(self,
                        vkt_diff_text(diff, "frame-%" PRIu64 "-pass-%" PRIu64,
                                      difference->sides[0].frame, now->pass),
                        vkt_diff_text(diff, "%s after pass %s", difference->resource, pass),
                        pictures);
    for (size_t i = 0; i < VKT_COUNT(pictures); i++)
        vkt_picture_free(&pictures[i]);
}

static bool blame_if_different(vkt_pixel_diff *self, const pass_output *pair[VKT_SIDES])
{
    vkt_pixels pixels[VKT_SIDES] = {0};
    bool differs = false;
    if (vkt_pixels_load(&pixels[0], pair[0]->path, self->error) &&
        vkt_pixels_load(&pixels[1], pair[1]->path, self->error)) {
        vkt_mismatch mismatch =
            vkt_mismatch_of_pixels(&pixels[0], &pixels[1], self->tolerance, NULL);
        differs = vkt_pixel_diff_exceeds(self, &mismatch);
    }
    if (differs)
        blame(self, pair, pixels);
    for (int side = 0; side < VKT_SIDES; side++)
        vkt_pixels_free(&pixels[side]);
    return differs;
}

bool vkt_pixel_diff_blame_pass(vkt_pixel_diff *self, uint64_t frame)
{
    pass_outputs outputs[VKT_SIDES] = {0};
    if (list_outputs(self, VKT_BASELINE, frame, &outputs[VKT_BASELINE]) &&
        list_outputs(self, VKT_CANDIDATE, frame, &outputs[VKT_CANDIDATE])) {
        VKT_EACH (output, outputs[VKT_CANDIDATE]) {
            const pass_output *pair[] = {take_partner(&outputs[VKT_BASELINE], output), output};
            if (pair[0] && strcmp(pair[0]->hash, output->hash) != 0 &&
                (blame_if_different(self, pair) || self->error->status))
                break;
        }
    }
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(outputs[side]);
    return !self->error->status;
}
