/* What vk.xml says about features, properties and the extensions that bring them. Nothing here
 * aborts, and any thread may call it. */
#pragma once

#include "base/arena.h"
#include "format/codec/reflect.h"
#include "model/device/names.h"

/* The structs that extend VkPhysicalDeviceFeatures2 and VkPhysicalDeviceProperties2, starting with
 * VkPhysicalDeviceVulkan11*. vkt_struct_find gives NULL for those that cannot be recorded. */
extern const VkStructureType vkt_feature_structs[], vkt_property_structs[];
extern const size_t vkt_feature_struct_count, vkt_property_struct_count;

bool vkt_is_feature_struct(VkStructureType stype);

/* The first struct with a feature of this name, or NULL where this build knows none. */
const vkt_type *vkt_feature_home(const char *name);

/* Which value of a property offers more. */
typedef enum vkt_limit_kind {
    VKT_LIMIT_NONE,
    VKT_LIMIT_MAX,
    VKT_LIMIT_MIN,
    VKT_LIMIT_MASK,
    VKT_LIMIT_RANGE, /* a least and a greatest value */
} vkt_limit_kind;

typedef struct vkt_limit {
    const char *name;
    vkt_limit_kind kind;
} vkt_limit;
extern const vkt_limit vkt_limits[];
extern const size_t vkt_limit_count;

vkt_limit_kind vkt_limit_kind_of(const char *name);

/* The name in vkt_facts.values of a member of `parent`, or NULL where it is not kept there. */
const char *vkt_property_name(const vkt_type *parent, const vkt_member *member);

extern const char *const vkt_surface_extensions[];
extern const size_t vkt_surface_extension_count;

bool vkt_extension_needs_surface(const char *name);

/* One way to have a SPIR-V capability or extension; the rows of one name are together. */
typedef struct vkt_spirv_enabler {
    const char *name;
    const char *origin, *feature, *property; /* one of the three */
    uint64_t bits;                           /* that the property must have */
} vkt_spirv_enabler;
extern const vkt_spirv_enabler vkt_spirv_enablers[];
extern const size_t vkt_spirv_enabler_count;

/* Features that a version or an extension gives without their being enabled. */
typedef struct vkt_implied_feature {
    const char *origin, *feature;
} vkt_implied_feature;
extern const vkt_implied_feature vkt_implied_features[];
extern const size_t vkt_implied_feature_count;

/* Without its patch number, and no newer than these headers. 0 is 1.0. */
uint32_t vkt_usable_version(uint32_t api_version);

/* As "SAMPLED|STORAGE", or "none". Use `.text` within one expression. */
vkt_name vkt_flags_text(const vkt_type *type, uint64_t flags);

/* As "1.3.230". Use `.text` within one expression. */
vkt_name vkt_version_text(uint32_t api_version);

/* The version that "VK_VERSION_1_2" names; 0 for an extension's name, or NULL. */
uint32_t vkt_origin_version(const char *origin);

/* Takes the first name off a list of origins (see reflect.h). False at the end. */
bool vkt_origins_next(const char **origins, vkt_name *origin);

/* Whether this version, or one of these extensions, is among `origins`. */
bool vkt_origins_met(const char *origins, uint32_t version, const vkt_names *extensions);

/* NULL where `type` is NULL or has no such member. */
const vkt_member *vkt_member_named(const vkt_type *type, const char *name);

/* The abilities of a queue family, any one of which lets it run a vkCmd*. */
typedef struct vkt_queue_command {
    const char *name;
    VkQueueFlags abilities;
} vkt_queue_command;
extern const vkt_queue_command vkt_queue_commands[];
extern const size_t vkt_queue_command_count;

VkQueueFlags vkt_command_queues(const char *name);

/* Puts a zeroed struct at the head of a chain. NULL where memory runs out. */
void *vkt_chain_prepend(void **chain, const vkt_type *type, vkt_arena *arena);
