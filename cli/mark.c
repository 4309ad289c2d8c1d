#include "capture/launch/mark.h"

#include "cli/command.h"
#include "cli/terminal.h"

static const char *only_running(const vkt_paths *running, vkt_error *error)
{
    if (running->count == 1)
        return running->items[0];
    VKT_EACH (path, *running)
        vkt_say("running: %s", *path);
    vkt_fail(error, VKT_BAD_INPUT, "%s",
             running->count ? "several captures are running: name the trace to mark"
                            : "no capture is running");
    return NULL;
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_paths running = {0};
    const char *path = arguments->operands[0];
    if (!path) {
        vkt_running_captures(&running);
        path = only_running(&running, error);
    }
    if (path && vkt_mark_request(path, error))
        vkt_say("marked %s", path);
    vkt_paths_free(&running);
    return VKT_OK;
}

const vkt_cli_command vkt_cli_mark = {
    .name = "mark",
    .operands = "[TRACE]",
    .max_operands = 1,
    .summary = "Mark the present moment of a running capture",
    .description = "Marks the frame that the program has just shown. `capture --last N` keeps the "
                   "N frames up to each mark.\n\n"
                   "TRACE can be left out while only one capture is running.",
    .options = (const vkt_option[]){{0}},
    .run = run,
};
