/* A folder for a test program's files, as cmocka group fixtures. */
#pragma once

#include "format/codec/wire.h"

int enter_scratch_folder(void **state);
int remove_scratch_folder(void **state);

vkt_bytes read_file(const char *path);
void write_file(const char *path, const void *bytes, size_t size);
