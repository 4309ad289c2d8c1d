#include "base/output.h"
#include "cli/help.h"
#include "cli/terminal.h"
#include "format/codec/limits.h"
#include "format/codec/vulkan.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

const vkt_cli_command *const vkt_cli_commands[] = {
    &vkt_cli_capture, &vkt_cli_mark,   &vkt_cli_info,    &vkt_cli_dump,
    &vkt_cli_devices, &vkt_cli_replay, &vkt_cli_analyze, &vkt_cli_view,
    &vkt_cli_diff,    &vkt_cli_trim,   &vkt_cli_help,    NULL,
};

static void stop(int number)
{
    static const char message[] = "\nvktrail: interrupted\n";
    vkt_output_remove_unfinished();
    if (write(STDERR_FILENO, message, sizeof message - 1) < 0)
        errno = 0;
    _exit(128 + number);
}

static void let_the_write_fail(int number)
{
    (void)number;
}

/* Handlers, unlike ignored signals, do not pass to the programs that a command starts. */
static void handle(int number, void (*handler)(int))
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) || action.sa_handler == SIG_IGN)
        return;
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

static int run(int count, char **words, vkt_error *error)
{
    if (!count) {
        vkt_help_write(stderr, NULL);
        return VKT_BAD_INPUT;
    }
    if (!strcmp(words[0], "--help") || !strcmp(words[0], "-h")) {
        vkt_help_write(stdout, NULL);
        return VKT_OK;
    }
    if (!strcmp(words[0], "--version")) {
        printf("vktrail %s (trace format %d, Vulkan headers %u.%u.%d)\n", VKT_VERSION,
               VKT_FORMAT_VERSION, VK_API_VERSION_MAJOR(VK_HEADER_VERSION_COMPLETE),
               VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE), VK_HEADER_VERSION);
        return VKT_OK;
    }
    vkt_arguments arguments;
    const vkt_cli_command *command = vkt_cli_command_named(words[0], error);
    if (!command || !vkt_arguments_parse(&arguments, command, count - 1, words + 1, error))
        return error->status;
    if (!arguments.wants_help)
        return command->run(&arguments, error);
    vkt_help_write(stdout, command);
    return VKT_OK;
}

int main(int count, char **words)
{
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    handle(SIGINT, stop);
    handle(SIGTERM, stop);
    handle(SIGHUP, stop);
    handle(SIGPIPE, let_the_write_fail);
    handle(SIGXFSZ, let_the_write_fail);

    vkt_error error = {0};
    int status = run(count - 1, words + 1, &error);
    vkt_terminal_erase_progress();
    /* A reader that closes the pipe, as head does, has all that it wants. */
    if ((fflush(stdout) || ferror(stdout)) && errno != EPIPE)
        vkt_fail(&error, VKT_BAD_INPUT, "cannot write the results: %s", strerror(errno));
    if (error.status)
        vkt_say("%s", error.message);
    return error.status ? (int)error.status : status;
}
