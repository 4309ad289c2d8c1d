/* Reads the records of a trace in order. One thread at a time for each reader.
 *
 *     vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){0}, error);
 *     for (vkt_record *record; (record = vkt_reader_next(reader));)
 *         ...
 *     bool ok = vkt_reader_close(reader);
 */
#pragma once

#include "format/container/trace.h"

typedef struct vkt_reader vkt_reader;

typedef struct vkt_reader_params {
    bool skip_recorded; /* leaves out vkCmd*, which then are not even decompressed */
    bool skip_data;     /* notes come with their sizes, but pData is NULL; likewise */
    bool undecoded;     /* leaves `args` NULL, for vkt_reader_decode to fill where needed */
    /* Where not NULL, an array of VKT_COMMAND_LIMIT: the vkt_commands to return. Copied. */
    const bool *wanted;
    /* Where not 0, skips the state and every record before this frame or call, by the index. */
    uint64_t first_frame, first_call;
    vkt_progress progress;
    const char *stage; /* what to tell `progress` */
} vkt_reader_params;

/* `trace` and `error` must outlive the reader: every later failure is recorded in `error`. The
 * other functions take the NULL that this returns where memory runs out. */
vkt_reader *vkt_reader_open(const vkt_trace *trace, const vkt_reader_params *params,
                            vkt_error *error);

/* The next record, valid until the next call here; NULL at the end, and after a failure. */
vkt_record *vkt_reader_next(vkt_reader *reader);

/* vkt_record_decode of the current record, into the reader's memory. Returns its `args`, or NULL
 * for an unknown command or a failure, which also ends the reading. */
void *vkt_reader_decode(vkt_reader *reader, vkt_handle_mapper map, void *context);

/* Returns false where reading failed or was cancelled. Stopping early is no failure. */
bool vkt_reader_close(vkt_reader *reader);
