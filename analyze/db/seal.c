#include "analyze/db/seal.h"

#include "base/memory.h"
#include "format/codec/hash.h"

#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

enum {
    /* SQLite's header counts the transactions that changed the file. */
    COUNTER_OFFSET = 24,
    /* The first table's only row ends the second page. */
    SEAL_OFFSET = 2 * VKT_DB_PAGE_SIZE - VKT_SEAL_SIZE,
    BLOCK_SIZE = 256 << 10,
};

typedef struct seal {
    char magic[4];
    uint8_t counter[4];
    uint8_t hash[8]; /* of the file, with the seal as zeroes */
} seal;
_Static_assert(sizeof(seal) == VKT_SEAL_SIZE, "the seal has no padding");

static bool compute(int file, seal *out)
{
    uint8_t *block = vkt_alloc(1, BLOCK_SIZE);
    uint64_t hash = 0;
    ssize_t got;
    for (off_t at = 0; (got = pread(file, block, BLOCK_SIZE, at)) > 0; at += got) {
        if (at == 0) {
            memcpy(out->counter, block + COUNTER_OFFSET, sizeof out->counter);
            memset(block + SEAL_OFFSET, 0, VKT_SEAL_SIZE);
        }
        hash = vkt_xxh3(block, (size_t)got, hash);
    }
    memcpy(out->magic, "seal", sizeof out->magic);
    for (size_t i = 0; i < sizeof out->hash; i++)
        out->hash[i] = (uint8_t)(hash >> 8 * i);
    free(block);
    return got == 0;
}

bool vkt_seal_write(const char *path)
{
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return false;
    seal value = {0};
    bool ok = compute(file, &value) && pwrite(file, &value, sizeof value, SEAL_OFFSET) > 0;
    return close(file) == 0 && ok;
}

vkt_seal_state vkt_seal_check(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return VKT_SEAL_BROKEN;
    seal stored = {0}, actual = {0};
    bool ok = compute(file, &actual) && pread(file, &stored, sizeof stored, SEAL_OFFSET) >= 0;
    close(file);
    if (ok && memcmp(&stored, &actual, offsetof(seal, hash)) != 0)
        return VKT_SEAL_EDITED;
    return ok && memcmp(&stored, &actual, sizeof stored) == 0 ? VKT_SEAL_INTACT : VKT_SEAL_BROKEN;
}
