/* Gives a fuzz target each file of a folder, without libFuzzer. */
#include "tests/fuzz/support.h"

#include <glob.h>
#include <stdio.h>

int main(int count, char **words)
{
    glob_t files;
    char *pattern = vkt_sprintf("%s/*", count == 2 ? words[1] : "");
    bool has_files = count == 2 && !glob(pattern, 0, NULL, &files);
    free(pattern);
    if (!has_files) {
        fprintf(stderr, "usage: %s ABSOLUTE_FOLDER, which must hold a file\n", words[0]);
        return 2;
    }
    for (size_t i = 0; i < files.gl_pathc; i++) {
        static uint8_t bytes[1 << 20];
        FILE *file = fopen(files.gl_pathv[i], "rb");
        if (!file)
            return 2;
        size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        fprintf(stderr, "%s\n", files.gl_pathv[i]);
        /* A copy of the exact size shows a read past the end. */
        void *input = vkt_memdup(bytes, size);
        LLVMFuzzerTestOneInput(input, size);
        free(input);
    }
    globfree(&files);
    return 0;
}
