/* The search of a table of table.h, as a SPIR-V function. It needs no 64-bit integers and no
 * descriptor. */
#pragma once

#include "replay/spirv/edit.h"

/* Where a shader finds a table. */
typedef struct vkt_table_place {
    uint64_t address;
    uint32_t searched_rows; /* 0 where there is no table */
    /* lavapipe counts the turns of all loops against one limit, so that a loop of the search could
     * cut the program's short. Anywhere else, a loop keeps the code small. */
    bool is_unrolled;
} vkt_table_place;

/* Adds `uvec2 f(uvec2 base, uvec2 address)`, which gives `base` plus the distance of `address`, and
 * returns its id. */
uint32_t vkt_spirv_add_search(vkt_spirv_edit *edit, vkt_table_place table);
