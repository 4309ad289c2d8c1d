/* The file of thresholds and ignore patterns that `vktrail diff --config` reads: lines of
 * "setting = value", and comments that start with '#'. docs/diff.md lists the settings. */
#pragma once

#include "diff/diff.h"

typedef enum vkt_diff_subject {
    VKT_DIFF_BY_RESOURCE,
    VKT_DIFF_BY_LABEL,
    VKT_DIFF_BY_FINDING, /* its kind or its VUID */
} vkt_diff_subject;

typedef struct vkt_diff_ignore {
    vkt_diff_subject subject;
    uint32_t kinds; /* a mask of 1 << vkt_diff_kind */
    char *pattern;  /* NULL matches everything */
} vkt_diff_ignore;

typedef enum vkt_diff_severity {
    VKT_DIFF_NOTE,
    VKT_DIFF_WARNING,
    VKT_DIFF_ERROR,
} vkt_diff_severity;

/* Once read it is constant, and any number of threads may share it. */
typedef struct vkt_diff_config {
    uint64_t transitions, barriers; /* how many more a frame are let through */
    double memory_growth;           /* a share of the baseline's peak */
    uint64_t memory_floor, allocation_floor;
    vkt_diff_severity findings; /* the least that counts */
    /* The defaults of these two depend on what is compared, so they are negative unless set. */
    double pixel_tolerance[4]; /* R, G, B and A, in steps of 1/255 */
    double pixel_share;
    char *pixel_frames; /* a frame list, or NULL */
    VKT_ARRAY(vkt_diff_ignore) ignores;
} vkt_diff_config;

extern const vkt_diff_config vkt_diff_default_config;

/* Both start from the defaults, and fail with VKT_BAD_INPUT and a message that starts with
 * "PATH:LINE: ". Release `config` with vkt_diff_config_free either way. */
bool vkt_diff_config_load(vkt_diff_config *config, const char *path, vkt_error *error);
bool vkt_diff_config_parse(vkt_diff_config *config, const char *name, const void *bytes,
                           size_t size, vkt_error *error);
void vkt_diff_config_free(vkt_diff_config *config);

/* Changes one setting, as the line "setting = value" would. Messages start with `where`. */
bool vkt_diff_config_set(vkt_diff_config *config, const char *where, const char *setting,
                         const char *value, vkt_error *error);

/* Whether a pattern covers `text`, which may be NULL, for differences of this kind. A label is
 * also covered by a pattern for any one part of its path. */
bool vkt_diff_config_ignores(const vkt_diff_config *config, vkt_diff_kind kind,
                             vkt_diff_subject subject, const char *text);
