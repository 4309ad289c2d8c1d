/* Vulkan's enums and flags as cells of a row. The text lives in vkt_analysis.scratch. */
#pragma once

#include "analyze/track/analysis.h"

vkt_cell vkt_enum_cell(vkt_analysis *a, const vkt_type *type, int64_t value);
#define VKT_ENUM_CELL(a, type, value) vkt_enum_cell(a, &vkt_type_##type, value)

/* The names of the bits, joined by '|'; "" for none. */
vkt_cell vkt_flags_cell(vkt_analysis *a, const vkt_type *bits, uint64_t flags);
#define VKT_FLAGS_CELL(a, bits, flags) vkt_flags_cell(a, &vkt_type_##bits, flags)
