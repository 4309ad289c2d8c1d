/* fuzz_seeds FOLDER TRACE...: adds seeds made from the traces to the analyzer, codec and container
 * folders of FOLDER. The paths are absolute. */
#include "format/codec/hash.h"
#include "format/container/reader.h"
#include "tests/fuzz/record_list.h"
#include "tests/fuzz/support.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MOST_LIST_SIZE = 48 << 10,
    MOST_CONTAINER_RECORDS = 150,
    MOST_RECORD_SIZE = 8 << 10,
};

static char *seed_path(const char *folder, const char *target, const vkt_bytes *bytes)
{
    return vkt_sprintf("%s/%s/seed-%08" PRIx32, folder, target,
                       vkt_xxh32(bytes->items, bytes->count));
}

static void save(const char *folder, const char *target, const vkt_bytes *bytes)
{
    char *path = seed_path(folder, target, bytes);
    write_scratch_file(path, bytes->items, bytes->count);
    free(path);
}

static void save_container(const char *folder, const vkt_bytes *list)
{
    record_list records = record_list_parse(list->items, list->count);
    char *path = seed_path(folder, "container", list);
    records.count = VKT_MIN(records.count, MOST_CONTAINER_RECORDS);
    checksums_are_zero = true;
    record_list_write_trace(&records, path, list->count % 2 * 5);
    checksums_are_zero = false;
    free(path);
    free(records.items);
}

static bool add_seeds(const char *folder, const char *path, vkt_error *error)
{
    static bool is_seen[VKT_COMMAND_LIMIT];
    vkt_trace *trace = vkt_trace_open(path, error);
    if (!trace)
        return false;
    vkt_bytes list = {0}, one = {0};
    vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){.skip_data = true}, error);
    for (const vkt_record *record;
         list.count < MOST_LIST_SIZE && (record = vkt_reader_next(reader));) {
        if (record->payload_size > MOST_RECORD_SIZE && record->command != VKT_CMD_vktDeviceFacts)
            continue;
        record_list_add(&list, record);
        if (is_seen[record->command])
            continue;
        is_seen[record->command] = true;
        one.count = 0;
        vkt_bytes_add_varint(&one, record->spelling);
        vkt_bytes_add(&one, record->payload, record->payload_size);
        save(folder, "codec", &one);
    }
    save(folder, "analyzer", &list);
    save_container(folder, &list);
    free(list.items);
    free(one.items);
    bool ok = vkt_reader_close(reader);
    vkt_trace_close(trace);
    return ok;
}

int main(int count, char **words)
{
    vkt_error error = {0};
    for (int i = 2; i < count; i++)
        if (!add_seeds(words[1], words[i], &error))
            return fprintf(stderr, "%s\n", error.message), 2;
    return count > 2 ? 0 : 2;
}
