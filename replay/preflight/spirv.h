/* What a SPIR-V module asks of a device. The code is untrusted: it is read up to the first
 * malformed instruction. Private to replay/preflight. */
#pragma once

#include "base/memory.h"
#include "format/codec/vulkan.h"

/* A number that a specialization constant may replace. */
typedef struct vkt_spirv_number {
    uint32_t value;
    bool is_special;
    uint32_t constant_id;
} vkt_spirv_number;

typedef struct vkt_workgroup {
    vkt_spirv_number size[3];
    uint64_t shared_bytes; /* at least */
} vkt_workgroup;

enum {
    VKT_MAX_SPIRV_NAMES = 1024
};
typedef VKT_ARRAY(const char *) vkt_spirv_names;

typedef struct vkt_spirv_needs {
    uint32_t version;          /* as in the module's header; 0 where it is no SPIR-V */
    vkt_spirv_names names;     /* capabilities, and extensions, which point into the code */
    vkt_spirv_names indexings; /* features for indexing descriptor arrays by a variable */
    vkt_workgroup workgroup;   /* zero unless its one entry point is a compute shader */
} vkt_spirv_needs;

vkt_spirv_needs vkt_spirv_read(const uint32_t *code, size_t word_count);
void vkt_spirv_needs_free(vkt_spirv_needs *needs);

/* `info` may be NULL. */
uint32_t vkt_spirv_specialize(vkt_spirv_number number, const VkSpecializationInfo *info);
