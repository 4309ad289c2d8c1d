#include "tests/unit/format/scratch.h"

#include "base/folder.h"
#include "tests/unit/unit.h"

#include <stdio.h>
#include <unistd.h>

static char folder[] = P_tmpdir "/vktrail-test-XXXXXX";

int enter_scratch_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder);
}

int remove_scratch_folder(void **state)
{
    (void)state;
    vkt_folder_remove(folder);
    return 0;
}

vkt_bytes read_file(const char *path)
{
    vkt_bytes bytes = {0};
    char piece[4096];
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    for (size_t size; (size = fread(piece, 1, sizeof piece, file));)
        vkt_bytes_add(&bytes, piece, size);
    fclose(file);
    return bytes;
}

void write_file(const char *path, const void *bytes, size_t size)
{
    unlink(path);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}
