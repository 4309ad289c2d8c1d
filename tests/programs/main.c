#include "tests/programs/cases.h"

#include <stdio.h>
#include <string.h>

static const test_case *const tables[] = {
    descriptor_cases,  device_cases,    device_write_cases, ignored_cases,   linear_cases,
    maintenance_cases, mapped_cases,    mock_only_cases,    pipeline_cases,  placement_cases,
    planar_cases,      queue_cases,     reach_cases,        rendering_cases, sparse_cases,
    spelling_cases,    swapchain_cases, sync_cases,         vulkan14_cases,
};

/* Runs the case of this name, or prints every name where it is NULL. */
static void visit(const char *name)
{
    for (size_t i = 0; i < VKT_COUNT(tables); i++) {
        for (const test_case *each = tables[i]; each->name; each++) {
            if (!name) {
                puts(each->name);
            } else if (strcmp(each->name, name) == 0) {
                printf("case %s\n", name);
                each->run();
                return;
            }
        }
    }
    if (name)
        kit_fail("there is no case %s", name);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        visit(NULL);
    /* Loading the driver takes longer than most cases, so one device keeps it loaded for all. */
    kit *keeper = argc > 2 ? kit_open(&(kit_params){0}) : NULL;
    for (int i = 1; i < argc; i++)
        visit(argv[i]);
    if (keeper)
        kit_close(keeper);
    return 0;
}
