/* Compares what a user names: two traces or databases, a trace with reference pictures or with
 * itself on two devices, or the cases of two folders. It runs bin/vktrail for each replay, and to
 * analyze the traces of folders. */
#pragma once

#include "diff/config.h"
#include "diff/report.h"

typedef struct vkt_diff_suite vkt_diff_suite;

/* All that it points to must outlive the suite. */
typedef struct vkt_diff_suite_params {
    const char *paths[VKT_SIDES];
    const vkt_diff_config *config;
    uint64_t threads; /* how many cases to compare at once; 0 is 1 */

    bool pixels;                    /* also replays both sides, and compares their frames */
    const char *devices[VKT_SIDES]; /* for replay's --device, or NULL */
    const char *images;             /* the folder for difference images, made when there are any */

    /* Neither is used for folders. `check_trace` sees each trace first, and may be NULL. */
    vkt_progress progress;
    bool (*check_trace)(const char *path, vkt_error *error);
} vkt_diff_suite_params;

/* Finds the cases, and compares nothing yet. Fails with VKT_BAD_INPUT. */
vkt_diff_suite *vkt_diff_suite_create(const vkt_diff_suite_params *params, vkt_error *error);
void vkt_diff_suite_destroy(vkt_diff_suite *suite);

bool vkt_diff_suite_is_of_folders(const vkt_diff_suite *suite);

/* Gives its traces and databases to vkt_output_protect. */
void vkt_diff_suite_protect_inputs(const vkt_diff_suite *suite);

/* Keeps part `index`, from 1 to `count`. The parts cover each case exactly once. */
void vkt_diff_suite_keep_shard(vkt_diff_suite *suite, uint64_t index, uint64_t count);

/* Call it once. The report lasts as long as the suite. A case of two folders that cannot be
 * compared says so in the report; any other gives NULL. */
const vkt_report *vkt_diff_suite_run(vkt_diff_suite *suite, vkt_error *error);
