/* What the program had and the target has not: the preflight as adapters see it. */
#pragma once

#include "model/device/setup.h"
#include "replay/preflight/preflight.h"

const vkt_facts *vkt_preflight_target(const vkt_preflight *preflight);

/* The capture device that was created last; NULL where the trace has not been read that far, or
 * need not be read. */
const vkt_facts *vkt_preflight_captured(const vkt_preflight *preflight);

/* The newest API version of the capture devices. */
uint32_t vkt_preflight_captured_version(const vkt_preflight *preflight);

/* Each returns the name of the extension, version or feature that the program enabled and the
 * target lacks, which lasts as long as the preflight; or NULL. */
const char *vkt_lacking_origin(const vkt_preflight *preflight, const char *origins);
const char *vkt_lacking_feature(const vkt_preflight *preflight, const char *feature);
const char *vkt_lacking_command(const vkt_preflight *preflight, vkt_command command);
const char *vkt_lacking_enumerant(const vkt_preflight *preflight, const vkt_enumerant *enumerant);

/* Whether the program enabled a feature that the target has too. */
bool vkt_preflight_enables(const vkt_preflight *preflight, const char *feature);

/* Whether any limit on the descriptors of a pipeline layout is lower than it was; and whether one
 * with these sets, of which any may be NULL, is within those that are. */
bool vkt_preflight_has_fewer_descriptors(const vkt_preflight *preflight);
bool vkt_preflight_fits_descriptors(const vkt_preflight *preflight,
                                    const VkDescriptorSetLayoutCreateInfo *const *sets,
                                    uint32_t count);

/* The name that the program called, or the command's own for a call that an adapter emitted. */
const char *vkt_command_name_in(const vkt_record *call);

/* A limit or a later property, by name; 0 where it is unknown. */
double vkt_limit_named(const vkt_facts *facts, const char *name, uint32_t element);

/* Adds an item at the current call. It does nothing once the trace has been read. */
void vkt_preflight_say(vkt_preflight *preflight, vkt_verdict verdict, const char *topic,
                       const char *subject, const char *format, ...) VKT_PRINTF(5, 6);

/* Likewise: that `user`, as "vkCmdDraw", needs `lack`. `remedy` is NULL for an obstacle. */
void vkt_report_lack(vkt_preflight *preflight, vkt_verdict verdict, const char *lack,
                     const char *user, const char *remedy);

/* Says that images of `captured` are created with `stand_in`, until the next captured device. Uses
 * of such images are judged by the stand-in, and each mention of `captured` is a VKT_LACK_FORMAT.
 */
void vkt_preflight_substitute_format(vkt_preflight *preflight, VkFormat captured,
                                     VkFormat stand_in);

/* The format that stands for a captured one on the target: mostly the same. */
VkFormat vkt_preflight_format(const vkt_preflight *preflight, VkFormat captured);

typedef enum vkt_lack_kind {
    VKT_LACK_ENUMERANT, /* `visit` is an enum that is `enumerant`, or flags that include it */
    VKT_LACK_FORMAT,    /* the same, for a format that has a stand-in; `name` is NULL */
    VKT_LACK_STRUCT,    /* `visit` is the head of a chain, in which `previous` links to it */
    VKT_LACK_FEATURE,   /* `visit` is a member whose `number` needs the feature */
    VKT_LACK_LIMIT,     /* `visit` is a member whose `number` is past the target's `most` */
} vkt_lack_kind;

/* One place among a call's arguments that the target cannot take. */
typedef struct vkt_lack {
    vkt_lack_kind kind;
    const char *name; /* the extension, version, feature or limit */
    const char *user; /* what needs it, for messages */
    const vkt_visit *visit;
    const vkt_enumerant *enumerant;
    VkBaseOutStructure *previous;
    double number, most;
} vkt_lack;

/* Returns whether it has made the place fit, and said so. A struct that it covers, it unlinks. */
typedef bool vkt_lack_handler(void *context, const vkt_lack *lack);

/* Offers each lack in a decoded call to `cover`. While the trace is read, any other is an obstacle.
 */
void vkt_preflight_find_lacks(vkt_preflight *preflight, const vkt_record *call,
                              vkt_lack_handler *cover, void *context);

/* That, and all other checks, for a call as the target would get it. Only from `adapt` below. */
void vkt_preflight_judge(vkt_preflight *preflight, const vkt_record *call, vkt_lack_handler *cover,
                         void *context);

/* Stands between the trace and the preflight. */
typedef struct vkt_preflight_filter {
    void *context;
    const bool *wanted; /* by vkt_command: vkCmd* that it must see even where nothing is lacking */
    void (*plan)(void *context); /* after a vkCreateDevice that changes what is lacking */
    /* Gives vkt_preflight_judge the calls that replay will make in place of this one. */
    void (*adapt)(void *context, vkt_record *call);
} vkt_preflight_filter;

/* Call it once. Where the target offers all that the capture device did, it reads only the trace's
 * index. False means that the trace could not be read; obstacles are no failure. `progress` may be
 * NULL. */
bool vkt_preflight_run(vkt_preflight *preflight, const vkt_trace *trace,
                       const vkt_preflight_filter *filter, const vkt_progress *progress,
                       vkt_error *error);
