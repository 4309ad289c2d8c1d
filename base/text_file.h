/* Reads text files that people write, as their editors save them. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum {
    VKT_MAX_TEXT_FILE_SIZE = 16 << 20
};

/* The file as UTF-8 with "\n" line ends and no byte-order mark, to release with free(). It may be
 * UTF-8, UTF-16 or UTF-32 (with or without a mark), and may be a pipe. Anything else is refused,
 * as a code page cannot be guessed: NULL, and an error that starts with "PATH:LINE: ". */
char *vkt_text_file_load(const char *path, vkt_error *error);

/* The same for bytes in memory; `name` stands for the path in messages. */
char *vkt_text_file_decode(const char *name, const void *bytes, size_t size, vkt_error *error);

/* The line, from 1, that holds text[offset]. */
size_t vkt_text_file_line(const char *text, size_t offset);
