/* Reading vkCmd* records in a loop that is too hot for vkt_reader_next. */
#pragma once

#include "format/container/columns.h"
#include "format/container/reader.h"

/* The vkCmd* records that directly follow the current one. */
typedef struct vkt_run {
    vkt_column_reader columns;
    uint64_t left;
} vkt_run;

/* The reader must not be filtering with `wanted`. */
vkt_run *vkt_reader_run(vkt_reader *reader);

/* Advances the reader's current record, but for its `args`. Where that gives false, vkt_reader_next
 * goes on, or reports the damage. */
static inline bool vkt_run_next(vkt_run *run, vkt_record *record)
{
    const vkt_shape_cursor *shape = run->left ? vkt_columns_next(&run->columns) : NULL;
    if (!shape)
        return false;
    run->left--;
    record->call++;
    record->spelling = shape->spelling;
    record->command = shape->command;
    record->flags = shape->flags;
    record->payload = shape->row;
    record->payload_size = shape->size;
    return true;
}
