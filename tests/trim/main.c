#include "tests/trim/carried.h"

#include <string.h>

int main(int argc, char **argv)
{
    const test_case *const tables[] = {content_cases, object_cases};
    for (size_t i = 0; argc == 2 && i < VKT_COUNT(tables); i++) {
        for (const test_case *each = tables[i]; each->name; each++) {
            if (strcmp(each->name, argv[1]) == 0) {
                each->run();
                return 0;
            }
        }
    }
    kit_fail("usage: carried NAME");
}
