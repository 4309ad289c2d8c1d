/* What the parts of the preflight share. Private to replay/preflight. */
#pragma once

#include "model/device/catalog.h"
#include "model/device/devices.h"
#include "model/objects/objects.h"
#include "replay/preflight/lacks.h"

#include <inttypes.h>

typedef struct vkt_lack_finder vkt_lack_finder;

/* A doubt about a format, which counts once the trace is seen to use the ability at all. */
typedef struct vkt_format_doubt {
    VkFormat format;
    VkFormatFeatureFlags2 feature;
    vkt_record record; /* without its arguments */
} vkt_format_doubt;

/* A captured queue family. */
typedef struct vkt_family_use {
    uint64_t device; /* 0 for what is assumed of any device, unless the trace is read */
    uint32_t index;
    VkQueueFlags needs;
} vkt_family_use;

struct vkt_preflight {
    vkt_preflight_params params;
    VKT_ARRAY(vkt_preflight_item) items;
    vkt_names verdicts; /* for each subject, a bit for each verdict that it has */

    uint32_t captured_version; /* the newest of the capture devices */
    const vkt_facts *captured; /* the device that was created last */
    vkt_devices devices;
    vkt_device_setup enabled; /* on any of the trace's devices */
    vkt_record first_device;  /* without its arguments */
    vkt_lack_finder *finder;
    bool has_descriptor_memory, has_streams; /* see replay/descriptors */
    vkt_map format_stand_ins;
    VKT_ARRAY(vkt_family_use) families;

    /* Only while the trace is read. */
    const vkt_record *record;
    const vkt_preflight_filter *filter;
    struct vkt_checker *checker;
    vkt_objects *objects;
    bool queues_are_in_doubt; /* some family's graphics or compute has no match on the target */
    vkt_map set_layouts, shaders, family_of;
    uint64_t sampler_count;
    VKT_ARRAY(vkt_format_doubt) doubts;
    VkFormatFeatureFlags2 used_format_features;
};

/* lacks.c: an obstacle where the feature is lacking. */
void vkt_require_feature(vkt_preflight *preflight, const char *feature, const char *user);

/* At the end: what was enabled, is lacking, and was not seen in use. */
void vkt_report_unused(vkt_preflight *preflight);

/* native.c: an obstacle unless the target has the driver that `captured` had. */
void vkt_check_native_extension(vkt_preflight *preflight, const vkt_facts *captured,
                                const char *extension);

/* translation.c: what stands in the way of translating descriptors and streams of commands. */
void vkt_follow_translation(vkt_preflight *preflight);

/* finder.c: finds what a call uses and the target lacks. */
vkt_lack_finder *vkt_lack_finder_create(vkt_preflight *preflight);
void vkt_lack_finder_destroy(vkt_lack_finder *finder);
bool vkt_lack_finder_concerns(vkt_lack_finder *finder, vkt_command command);

/* Checks that need more than one member. They run only while the trace is read. */
typedef void vkt_inspector(vkt_preflight *preflight, const vkt_visit *visit);
typedef struct vkt_inspection {
    const char *name; /* of a struct or a command, without its vendor tag */
    vkt_inspector *inspect;
} vkt_inspection;

/* Each ends with {0}. A command's arguments are inspected as a struct without a parent. */
extern const vkt_inspection vkt_descriptor_inspections[], vkt_pipeline_inspections[],
    vkt_format_inspections[], vkt_shader_inspections[];

/* limits.c: an obstacle where `value` is past a limit that the capture device did not have. */
void vkt_check_limit_element(vkt_preflight *preflight, const char *name, uint32_t element,
                             uint64_t value);
static inline void vkt_check_limit(vkt_preflight *preflight, const char *name, uint64_t value)
{
    vkt_check_limit_element(preflight, name, 0, value);
}

/* Each looks at the current record, after its lacks are covered. */
void vkt_follow_descriptors(vkt_preflight *preflight);
void vkt_follow_queues(vkt_preflight *preflight);
void vkt_follow_queue_command(vkt_preflight *preflight); /* a vkCmd*, while queues are in doubt */

/* queues.c: takes it that each family of a captured device needs all that it has. */
void vkt_assume_queues(vkt_preflight *preflight, const vkt_facts *captured);

/* formats.c */
bool vkt_target_image_limits(const vkt_preflight *preflight, const VkImageCreateInfo *info,
                             VkImageFormatProperties *limits);
void vkt_report_format_doubts(vkt_preflight *preflight);
