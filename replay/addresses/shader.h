/* Rewrites a shader so that it computes with captured device addresses, and turns one into the live
 * address only as it accesses memory. The code is not trusted. */
#pragma once

#include "replay/addresses/search.h"
#include "replay/addresses/table.h"

typedef struct vkt_translated_shader {
    const uint32_t *code; /* in the arena; NULL where the shader is to stay as it is */
    size_t size;
    /* NULL, or why an address may be followed untranslated: the rest of "a shader ...". */
    const char *flaw;
} vkt_translated_shader;

/* `size` is in bytes. A shader that follows no address is left alone, whatever it declares. */
vkt_translated_shader vkt_shader_translate(const uint32_t *code, size_t size,
                                           const vkt_table_place tables[VKT_SPACE_COUNT],
                                           vkt_arena *arena);
