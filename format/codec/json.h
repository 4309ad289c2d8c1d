/* Decoded values as JSON, on one line.
 *
 * Enums are names, flags are arrays of names, handles are ids or null, and pNext is an array of
 * structs. Up to 256 opaque bytes or 1,024 words are shown; more become {"size", "xxh3"}. */
#pragma once

#include "format/codec/record.h"

#include <stdio.h>

void vkt_json_write_value(FILE *stream, const vkt_type *type, const void *value);

/* {"call", "frame", "thread", "name", "args", "result"}, with no line break. `record` is decoded.
 */
void vkt_json_write_record(FILE *stream, const vkt_record *record);
