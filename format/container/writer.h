/* Writes a trace from one thread, for tools and tests. The layer uses recorder.h instead. */
#pragma once

#include "format/container/frames.h"

typedef struct vkt_writer vkt_writer;

typedef struct vkt_writer_params {
    /* For a trimmed trace: the number of its first frame, and how its source counts frames. Records
     * are then state until vkt_writer_end_state. */
    uint64_t first_frame;
    vkt_frame_end frame_end;
    bool is_incomplete; /* its source ended early, and it runs to that end */
} vkt_writer_params;

/* The file appears under its name at vkt_writer_commit. `params` may be NULL. `error` must outlive
 * the writer: the first failure is recorded there, and makes every later call return false. */
vkt_writer *vkt_writer_open(const char *path, const vkt_writer_params *params, vkt_error *error);

/* Adds a call or note whose handles hold ids. A call gets the next number, or 0 in the state. */
bool vkt_writer_add(vkt_writer *writer, vkt_command command, const void *args);

/* As in VKT_WRITE(writer, vkDestroyImage, .device = device, .image = image). */
#define VKT_WRITE(writer, name, ...)                                                               \
    vkt_writer_add(writer, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})

/* Adds a record of another trace, read with its data, keeping its name, number and thread. Where
 * `args` is not NULL, it replaces the record's arguments. */
bool vkt_writer_copy(vkt_writer *writer, const vkt_record *record, const void *args);

/* The thread of the records that are added from now on; 1 at first. */
void vkt_writer_set_thread(vkt_writer *writer, uint32_t thread);

/* The frames begin here, with the call numbered `next_call`. */
void vkt_writer_end_state(vkt_writer *writer, uint64_t next_call);

/* Each releases the writer, and takes NULL. */
bool vkt_writer_commit(vkt_writer *writer);
void vkt_writer_abandon(vkt_writer *writer);
