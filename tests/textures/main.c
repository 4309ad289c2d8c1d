#include "tests/textures/textures.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    void (*run)(void);
} cases[] = {
    {"all-formats", all_formats},
    {"compressed-copies", compressed_copies},
    {"block-views", block_views},
    {"compressed-host-copies", compressed_host_copies},
    {"copy-in-query", copy_in_query},
    {"depth-copies", depth_copies},
    {"depth-color-copies", depth_color_copies},
};

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 2 && i < VKT_COUNT(cases); i++) {
        if (strcmp(cases[i].name, argv[1]) == 0) {
            printf("case %s\n", argv[1]);
            cases[i].run();
            return 0;
        }
    }
    kit_fail("usage: textures NAME");
}
