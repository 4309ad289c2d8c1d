#include "cli/help.h"

#include <string.h>

enum {
    WIDTH = 80,
    OPTION_COLUMN = 26,
    COMMAND_COLUMN = 12,
};

const vkt_help_entry vkt_exit_codes[] = {
    {"0", "Success"},
    {"1", "Something differs, or there are findings at or above --fail-on"},
    {"2", "Bad usage, unreadable input, or output that cannot be written"},
    {"3", "This device cannot replay the trace, or the replay failed"},
    {0},
};

/* Writes `text` from `column`, wrapped, with later lines indented by `indent`. */
static void write_wrapped(FILE *stream, const char *text, int column, int indent)
{
    for (bool starts_line = true; *text;) {
        int length = (int)strcspn(text, " \n");
        if (!starts_line && column + 1 + length > WIDTH) {
            column = fprintf(stream, "\n%*s", indent, "") - 1;
            starts_line = true;
        }
        column += fprintf(stream, "%s%.*s", starts_line ? "" : " ", length, text);
        text += length;
        starts_line = *text == '\n';
        if (starts_line)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        text += *text != '\0';
    }
    fputc('\n', stream);
}

static void write_entry(FILE *stream, const char *term, const char *text, int column)
{
    int used = fprintf(stream, "  %s", term);
    if (used + 2 > column) {
        fputc('\n', stream);
        used = 0;
    }
    fprintf(stream, "%*s", column - used, "");
    write_wrapped(stream, text, column, column);
}

static void write_overview(FILE *stream)
{
    fputs("Usage: vktrail COMMAND [OPTION...] [OPERAND...]\n\n" VKT_TAGLINE ".\n\nCommands:\n",
          stream);
    for (const vkt_cli_command *const *command = vkt_cli_commands; *command; command++)
        write_entry(stream, (*command)->name, (*command)->summary, COMMAND_COLUMN);
    fputs("\nExit codes (capture exits with its program's):\n", stream);
    for (const vkt_help_entry *code = vkt_exit_codes; code->term; code++)
        write_entry(stream, code->term, code->text, 5);
    fputs("\nvktrail COMMAND --help describes a command; vktrail --version gives the version.\n",
          stream);
}

void vkt_help_write(FILE *stream, const vkt_cli_command *command)
{
    if (!command) {
        write_overview(stream);
        return;
    }
    fprintf(stream, "Usage: vktrail %s [OPTION...] %s\n\n%s.\n\n", command->name,
            command->operands ? command->operands : "", command->summary);
    if (command->description) {
        write_wrapped(stream, command->description, 0, 0);
        fputc('\n', stream);
    }
    fputs("Options:\n", stream);
    for (const vkt_option *option = command->options; option && option->name; option++) {
        char term[160], letter[] = {'-', option->letter, ',', '\0'};
        const char *value = option->choices ? option->choices : option->value;
        snprintf(term, sizeof term, "%3s --%s%s%s", option->letter ? letter : "", option->name,
                 value ? " " : "", value ? value : "");
        write_entry(stream, term, option->help, OPTION_COLUMN);
    }
    write_entry(stream, "-h, --help", "Show this help", OPTION_COLUMN);
}

const vkt_cli_command *vkt_cli_command_named(const char *name, vkt_error *error)
{
    for (const vkt_cli_command *const *command = vkt_cli_commands; *command; command++)
        if (!strcmp((*command)->name, name))
            return *command;
    vkt_fail(error, VKT_BAD_INPUT, "there is no command \"%s\" (see vktrail --help)", name);
    return NULL;
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    const char *name = arguments->operands[0], *shell = vkt_arguments_text(arguments, "completion");
    const vkt_cli_command *command = name ? vkt_cli_command_named(name, error) : NULL;
    if (name && !command)
        return error->status;
    if (shell)
        vkt_completion_write(stdout, shell);
    else if (vkt_arguments_flag(arguments, "man"))
        vkt_man_page_write(stdout, command);
    else
        vkt_help_write(stdout, command);
    return VKT_OK;
}

const vkt_cli_command vkt_cli_help = {
    .name = "help",
    .operands = "[COMMAND]",
    .max_operands = 1,
    .summary = "Show help, a man page or shell completions",
    .options =
        (const vkt_option[]){
            {"man", 0, NULL, "Write it as a man page"},
            {"completion", 0, "SHELL", "Write the completion script for a shell", "bash|zsh|fish"},
            {0},
        },
    .run = run,
};
