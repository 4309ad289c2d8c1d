#include "model/device/facts_file.h"

#include "format/codec/encoder.h"
#include "format/codec/record.h"
#include "model/device/note.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const char heading[] = "vktrail " VKT_VERSION " device facts\n";

enum {
    MAX_FILE_SIZE = 4 << 20
};

bool vkt_facts_save(const vkt_facts *facts, int fd)
{
    vkt_arena arena = {0};
    vkt_encoder encoder = {0};
    vkt_args_vktDeviceFacts note = {0};
    bool ok = vkt_facts_to_note(facts, &note, &arena);
    if (ok) {
        vkt_encoder_reset(&encoder);
        vkt_encode(&encoder, VKT_CMD_vktDeviceFacts, &note);
        ok = !encoder.failed;
    }
    ssize_t size = encoder.at - encoder.start;
    ok = ok && write(fd, heading, strlen(heading)) > 0 &&
         write(fd, encoder.start, (size_t)size) == size;
    vkt_encoder_free(&encoder);
    vkt_arena_free(&arena);
    return ok;
}

static bool decode(vkt_facts *facts, const uint8_t *bytes, size_t size, vkt_arena *arena)
{
    size_t skipped = strlen(heading);
    if (size < skipped || memcmp(bytes, heading, skipped) != 0)
        return false;
    vkt_record record = {
        .command = VKT_CMD_vktDeviceFacts,
        .spelling = VKT_CMD_vktDeviceFacts,
        .flags = vkt_commands[VKT_CMD_vktDeviceFacts].flags,
        .payload = bytes + skipped,
        .payload_size = size - skipped,
    };
    return vkt_record_decode(&record, arena, NULL, NULL, &(vkt_error){0}) &&
           vkt_facts_from_note(facts, record.args);
}

bool vkt_facts_load(vkt_facts *facts, const char *path, vkt_error *error)
{
    /* The path comes from the environment, and may name a pipe: this neither waits nor takes. */
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return vkt_fail(error, VKT_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    vkt_arena arena = {0};
    uint8_t *bytes = vkt_arena_try_alloc(&arena, MAX_FILE_SIZE);
    ssize_t size = bytes ? pread(fd, bytes, MAX_FILE_SIZE, 0) : 0;
    bool ok = size > 0 && decode(facts, bytes, (size_t)size, &arena);
    close(fd);
    vkt_arena_free(&arena);
    return ok || vkt_fail(error, VKT_BAD_INPUT,
                          "%s was not written by this version of vktrail capture --target", path);
}
