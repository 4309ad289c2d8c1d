/* Turns records into the bytes of a trace file, a chunk at a time. Does no I/O. Never aborts. */
#pragma once

#include "format/container/columns.h"
#include "format/container/index.h"

/* {0} is ready for vkt_packer_start or vkt_packer_resume. */
typedef struct vkt_packer {
    /* Finished bytes. The owner writes them and sets `count` to 0, once it has checked `failed`. */
    vkt_bytes out;
    uint64_t size; /* of the file, with `out` */
    vkt_index index;
    uint64_t call; /* the number of the last call */
    bool is_state;
    enum vkt_effort data_effort; /* the owner may change it at any time */

    vkt_chunk_header chunk;
    vkt_bytes calls, data, recorded;
    vkt_column_packer columns;
    struct vkt_stored_data *stored;
    uint64_t run;
    uint32_t thread;
} vkt_packer;

/* Begins a file with `header`, of which only `flags` and `first_frame` are read; the rest is filled
 * in. */
void vkt_packer_start(vkt_packer *packer, vkt_file_header *header);

/* Continues a file of `size` bytes. Takes over `index`, which describes it. */
void vkt_packer_resume(vkt_packer *packer, const vkt_index *index, uint64_t size);

/* Adds what an encoder made. A call gets the next number. */
void vkt_packer_add(vkt_packer *packer, uint32_t spelling, uint32_t thread, const uint8_t *bytes,
                    size_t size);

/* Adds a record's `spelling`, `thread`, `payload` and `data`. */
void vkt_packer_add_parts(vkt_packer *packer, const vkt_record *parts);

/* Makes `call` the number of the last call, and ends the state where that is asked. */
void vkt_packer_renumber(vkt_packer *packer, uint64_t call, bool ends_state);

static inline size_t vkt_packer_pending(const vkt_packer *packer)
{
    return packer->calls.count + packer->data.count + packer->columns.rows.count +
           packer->columns.order.count;
}

/* The first chunks are small, so that little is lost of a short trace that is cut. */
static inline bool vkt_packer_is_full(const vkt_packer *packer)
{
    enum {
        FIRST_SIZE = 4 << 10,
        DOUBLINGS = 8
    };
    size_t doublings = VKT_MIN(packer->index.chunks.count / 3, DOUBLINGS);
    return vkt_packer_pending(packer) >= (size_t)FIRST_SIZE << doublings;
}

/* Moves what is pending, if anything, into `out` as a chunk. */
void vkt_packer_seal(vkt_packer *packer);

/* Seals, and adds the index. */
void vkt_packer_finish(vkt_packer *packer, bool complete);

void vkt_packer_free(vkt_packer *packer);

/* Writes all of `bytes` to `fd`. Returns 0, or why not as an errno. */
int vkt_write_all(int fd, const vkt_bytes *bytes);
