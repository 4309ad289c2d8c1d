/* The input of the analyzer's fuzzer: records, each a spelling, a size and a payload. Bulk data is
 * left out, and stands for zeroes. */
#pragma once

#include "format/codec/record.h"
#include "format/codec/wire.h"

typedef VKT_ARRAY(vkt_record) record_list;

/* The records point into `bytes`. Stops at the first that is not whole. */
record_list record_list_parse(const uint8_t *bytes, size_t size);
void record_list_add(vkt_bytes *list, const vkt_record *record);

/* Writes those that decode as a trace. */
void record_list_write_trace(const record_list *records, const char *path, uint64_t first_frame);
