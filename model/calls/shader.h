/* What a shader reads and writes, through descriptors and through device addresses: read from its
 * SPIR-V. The code is not trusted, and nothing here aborts.
 *
 *     vkt_shader_scan(&interface, code, size, stage, "main");     once, for the pipeline
 *     VKT_EACH (access, interface.accesses)                       for a draw
 *         if (vkt_shader_evaluate(&interface, access, &constants, &reach))
 *             ...
 *
 * The answers change only with the push constants in `pushed_words`, so most programs need asking
 * only once. */
#pragma once

#include "model/calls/spirv/expression.h"

/* The element of an array whose index is not known. */
#define VKT_ANY_ELEMENT UINT32_MAX

/* A static use, whatever the constants are. */
typedef struct vkt_descriptor_use {
    uint32_t set, binding;
    uint32_t element; /* VKT_ANY_ELEMENT unless the index is a plain constant */
    /* VKT_ACCESS_READ and VKT_ACCESS_WRITE; neither where only its size is asked for; MAYBE where
     * the descriptor goes through a choice, such as a variable pointer. */
    uint32_t flags;
    VkPipelineStageFlags2 stages;
} vkt_descriptor_use;

/* In no order, with one item for each element. */
typedef VKT_ARRAY(vkt_descriptor_use) vkt_descriptor_uses;

typedef enum vkt_shader_source {
    VKT_SOURCE_DESCRIPTOR,
    VKT_SOURCE_ADDRESS,  /* that comes from push or specialization constants */
    VKT_SOURCE_ANYWHERE, /* an address that is loaded from memory, or cannot be followed */
} vkt_shader_source;

/* Loads, stores or atomics that differ in nothing but bytes that touch. */
typedef struct vkt_shader_access {
    vkt_shader_source source;
    uint32_t set, binding;
    uint32_t flags; /* VKT_ACCESS_READ, WRITE, MAYBE and AROUND */
    vkt_expression guard, element;
    vkt_expression base; /* the bytes start at `base` + `offset` */
    uint64_t offset, size;
    VkPipelineStageFlags2 stages;
    uint32_t traits; /* VKT_ACCESS_EXACT, ATOMIC and ALSO_WRITTEN */
} vkt_shader_access;

/* {0} is empty. */
typedef struct vkt_shader_interface {
    vkt_descriptor_uses descriptors;
    VKT_ARRAY(vkt_shader_access) accesses; /* by source, then set, then binding */
    vkt_expressions expressions;
    uint64_t pushed_words; /* a bit for each word of the push constants that an access depends on */
    /* Some code could not be read, or memory ran out: any bound descriptor and any address may be
     * used, whatever the lists say. */
    bool is_unknown;
} vkt_shader_interface;

void vkt_shader_interface_free(vkt_shader_interface *interface);

/* Adds what the entry point `name` of `stage` uses to `interface`. `size` is in bytes. */
void vkt_shader_scan(vkt_shader_interface *interface, const uint32_t *code, size_t size,
                     VkShaderStageFlagBits stage, const char *name);

/* The same for all entry points together, with no `stages`. */
void vkt_shader_scan_module(vkt_shader_interface *interface, const uint32_t *code, size_t size);

/* The `stages` of the accesses of such a shader. */
VkPipelineStageFlags2 vkt_pipeline_stage_of_shader(VkShaderStageFlagBits stage);

/* Adds everything in `other` to `interface`. */
void vkt_shader_interface_merge(vkt_shader_interface *interface, const vkt_shader_interface *other);

/* The same, with the specialization constants of `other` settled for good, and without the accesses
 * that they rule out. Each stage has its own, so do this to join stages. `info` may be NULL. */
void vkt_shader_interface_specialize(vkt_shader_interface *interface,
                                     const vkt_shader_interface *other,
                                     const VkSpecializationInfo *info);

/* The part of `pushed_words` that one access depends on. */
uint64_t vkt_shader_pushed_words(const vkt_shader_interface *interface,
                                 const vkt_shader_access *access);

/* Where an access goes, for certain constants. */
typedef struct vkt_shader_reach {
    vkt_shader_source source; /* ANYWHERE also for an address whose constants are not known */
    uint32_t element;         /* or VKT_ANY_ELEMENT */
    uint32_t flags;
    bool is_certain; /* no branch on anything but the constants lies before it */
    /* From the start of the descriptor's range, or an address. The size is VK_WHOLE_SIZE where it
     * is open-ended, and for images and texel buffers. It is a bound where an index is not known.
     */
    uint64_t offset, size;
    uint32_t traits;
} vkt_shader_reach;

/* Returns false where the constants rule the access out. Keeps no state: any thread may call. */
bool vkt_shader_evaluate(const vkt_shader_interface *interface, const vkt_shader_access *access,
                         const vkt_shader_constants *constants, vkt_shader_reach *reach);
