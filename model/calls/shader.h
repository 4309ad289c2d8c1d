/* Which descriptors a shader statically uses, and how: read from its SPIR-V. */
#pragma once

#include "base/memory.h"

#include <stdint.h>
#include <vulkan/vulkan_core.h>

/* The element of an array that is indexed by anything but a constant. */
#define VKT_ANY_ELEMENT UINT32_MAX

typedef struct vkt_descriptor_use {
    uint32_t set, binding, element;
    /* VKT_ACCESS_READ and VKT_ACCESS_WRITE; neither where only its size is asked for; MAYBE where
     * the descriptor goes through a choice, such as a variable pointer. */
    uint32_t flags;
    VkPipelineStageFlags2 stages;
} vkt_descriptor_use;

/* In no order, with one item for each element. Release with VKT_ARRAY_FREE. */
typedef VKT_ARRAY(vkt_descriptor_use) vkt_descriptor_uses;

typedef struct vkt_shader_interface {
    vkt_descriptor_uses descriptors;
    bool uses_addresses; /* it can reach any buffer that has a device address */
    bool writes_addresses;
    bool is_unknown; /* some code could not be read, so any bound descriptor may be used */
} vkt_shader_interface;

/* Adds what the entry point `name` of `stage` uses to `interface`. `size` is in bytes.
 * The code is not trusted. Never aborts: where memory runs out, the result `is_unknown`. */
void vkt_shader_scan(vkt_shader_interface *interface, const uint32_t *code, size_t size,
                     VkShaderStageFlagBits stage, const char *name);

/* The same for all entry points together, with no `stages`. */
void vkt_shader_scan_module(vkt_shader_interface *interface, const uint32_t *code, size_t size);

/* Adds everything in `other` to `interface`. */
void vkt_shader_interface_merge(vkt_shader_interface *interface, const vkt_shader_interface *other);
