/* An open trace file and what its index says. Any number of threads may read one at once. */
#pragma once

#include "base/frame_list.h"
#include "base/progress.h"
#include "format/container/frames.h"

typedef struct vkt_trace vkt_trace;

typedef struct vkt_command_use {
    uint64_t count, failures; /* state included */
    uint64_t first_call;
} vkt_command_use;

typedef struct vkt_trace_summary {
    const char *path;
    uint8_t uuid[16];
    uint64_t file_size;
    uint32_t version;
    bool complete;   /* false where the writer was killed or ran out of disk, or the file is cut */
    bool is_trimmed; /* begins with state */
    vkt_frame_end frame_end;
    vkt_frame_range frames; /* last < first where there is none */
    uint64_t calls;         /* state not included */
    uint64_t first_call, last_call;
    uint64_t threads;
    uint64_t data_size; /* of the bulk data of all notes, before compression */
    /* By spelling; `use_count` is at least VKT_COMMAND_LIMIT. */
    const vkt_command_use *uses;
    size_t use_count;
    /* The VKT_IS_INDEXED notes in order, decoded: process, devices, losses and the like. */
    const vkt_record *notes;
    size_t note_count;
} vkt_trace_summary;

/* Reads the header and the index. A trace with no index is read through to make one, together with
 * the records that its killed writer left in PATH.pending; no file is changed. Fails with
 * VKT_BAD_INPUT. */
vkt_trace *vkt_trace_open(const char *path, vkt_error *error);
void vkt_trace_close(vkt_trace *trace);

/* Valid until the trace is closed. */
const vkt_trace_summary *vkt_trace_summarize(const vkt_trace *trace);

/* How often a command or note occurs, under all of its names. */
vkt_command_use vkt_trace_use(const vkt_trace *trace, vkt_command command);

/* Checks every checksum. Readers check only the parts that they read. `progress` may be NULL. */
bool vkt_trace_verify(const vkt_trace *trace, const vkt_progress *progress, vkt_error *error);

/* Whether the file begins as a trace does. */
bool vkt_is_trace(const char *path);

/* Makes the trace of a killed writer stand alone: adds its pending records and an index, and
 * removes PATH.pending. Does nothing to a trace that has an index or a living writer. */
bool vkt_trace_repair(const char *path, vkt_error *error);
