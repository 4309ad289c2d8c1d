#include "tests/fuzz/support.h"

#include "base/folder.h"

#include <stdio.h>
#include <unistd.h>

bool checksums_are_zero;

uint64_t __real_vkt_xxh3(const void *bytes, size_t size, uint64_t seed);
uint64_t __wrap_vkt_xxh3(const void *bytes, size_t size, uint64_t seed);

uint64_t __wrap_vkt_xxh3(const void *bytes, size_t size, uint64_t seed)
{
    return checksums_are_zero ? 0 : __real_vkt_xxh3(bytes, size, seed);
}

static char *folder;

static void remove_folder(void)
{
    vkt_folder_remove(folder);
}

void enter_scratch_folder(void)
{
    if (folder)
        return;
    folder =
        vkt_sprintf("%s/vktrail-fuzz-XXXXXX", access("/dev/shm", W_OK) ? P_tmpdir : "/dev/shm");
    if (!mkdtemp(folder) || chdir(folder))
        abort();
    atexit(remove_folder);
}

void write_scratch_file(const char *name, const void *bytes, size_t size)
{
    enter_scratch_folder();
    FILE *file = fopen(name, "wb");
    if (!file || (size && fwrite(bytes, size, 1, file) != 1) || fclose(file))
        abort();
}

void expect_bad_input(const vkt_error *error)
{
    if (error->status == VKT_BAD_INPUT && error->message[0])
        return;
    fprintf(stderr, "failed with status %d: %s\n", error->status, error->message);
    abort();
}
