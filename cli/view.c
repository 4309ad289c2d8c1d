#include "base/install.h"
#include "base/memory.h"
#include "cli/command.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The viewer is its own program, so that nothing else here needs GTK. */
static int run(const vkt_arguments *arguments, vkt_error *error)
{
    char *viewer = vkt_install_path("bin/vktrail-view");
    char *words[] = {viewer, "--", NULL, NULL, NULL};
    memcpy(&words[2], arguments->operands, arguments->operand_count * sizeof *words);
    execv(viewer, words);
    if (errno == ENOENT)
        vkt_fail(error, VKT_BAD_INPUT,
                 "the viewer (%s) is not installed: install the vktrail-viewer package, or build "
                 "vktrail with GTK 4 present",
                 viewer);
    else
        vkt_fail(error, VKT_BAD_INPUT, "cannot run %s: %s", viewer, strerror(errno));
    free(viewer);
    return error->status;
}

const vkt_cli_command vkt_cli_view = {
    .name = "view",
    .operands = "[TRACE|DB [TRACE|DB]]",
    .max_operands = 2,
    .summary = "Open a trace or a database in the viewer",
    .description =
        "Shows layout timelines, memory maps, findings, calls and image contents. A trace is "
        "analyzed first, unless the database beside it is up to date.\n\n"
        "With two files, shows the first as the baseline beside the second, and lists their "
        "differences.",
    .options = (const vkt_option[]){{0}},
    .run = run,
};
