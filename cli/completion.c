/* Completion scripts. Options with choices complete to those; other values and operands to files.
 */
#include "cli/help.h"

#include <string.h>

#define EACH_COMMAND(command)                                                                      \
    for (const vkt_cli_command *const *each = vkt_cli_commands, *command; (command = *each); each++)
#define EACH_OPTION(option, command)                                                               \
    for (const vkt_option *option = (command)->options; option && option->name; option++)

static void write_choices(FILE *stream, const char *choices)
{
    for (; *choices; choices++)
        fputc(*choices == '|' ? ' ' : *choices, stream);
}

/* Text within single quotes, with a backslash before each of `special`. */
static void write_quoted(FILE *stream, const char *text, const char *special)
{
    for (; *text; text++) {
        if (strchr(special, *text))
            fputc('\\', stream);
        if (*text == '\'')
            fputs("'\\''", stream);
        else
            fputc(*text, stream);
    }
}

static void write_bash(FILE *stream)
{
    fputs("_vktrail() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} words=\n"
          "    case $COMP_CWORD:${COMP_WORDS[1]}:$before:$word in\n"
          "    1:*) words='--help --version",
          stream);
    EACH_COMMAND (command)
        fprintf(stream, " %s", command->name);
    fputs("' ;;\n", stream);
    EACH_COMMAND (command) {
        EACH_OPTION (option, command) {
            if (!option->choices)
                continue;
            fprintf(stream, "    *:%s:--%s:*) words='", command->name, option->name);
            write_choices(stream, option->choices);
            fputs("' ;;\n", stream);
        }
        fprintf(stream, "    *:%s:*:-*) words='--help", command->name);
        EACH_OPTION (option, command)
            fprintf(stream, " --%s", option->name);
        fputs("' ;;\n", stream);
    }
    fputs("    esac\n"
          "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
          "}\n"
          "complete -o default -F _vktrail vktrail\n",
          stream);
}

static void write_zsh_option(FILE *stream, const vkt_option *option)
{
    fprintf(stream, " \\\n            '--%s[", option->name);
    write_quoted(stream, option->help, "[]:\\");
    fputc(']', stream);
    if (option->choices) {
        fputs(":value:(", stream);
        write_choices(stream, option->choices);
        fputc(')', stream);
    } else if (option->value) {
        fputs(":value:_files", stream);
    }
    fputc('\'', stream);
}

static void write_zsh(FILE *stream)
{
    fputs("#compdef vktrail\n\nif ((CURRENT == 2)); then\n    local -a subcommands=(\n", stream);
    EACH_COMMAND (command) {
        fprintf(stream, "        '%s:", command->name);
        write_quoted(stream, command->summary, "");
        fputs("'\n", stream);
    }
    fputs("    )\n    _describe command subcommands\nelse\n    shift words\n    ((CURRENT--))\n"
          "    case $words[1] in\n",
          stream);
    EACH_COMMAND (command) {
        fprintf(stream, "    %s)\n        _arguments '--help[Show the help]'", command->name);
        EACH_OPTION (option, command)
            write_zsh_option(stream, option);
        fprintf(stream, " \\\n            '%s' ;;\n",
                command->takes_program ? "*::program:_normal" : "*:file:_files");
    }
    fputs("    esac\nfi\n", stream);
}

static void write_fish(FILE *stream)
{
    EACH_COMMAND (command) {
        fprintf(stream, "complete -c vktrail -f -n __fish_use_subcommand -a %s -d '",
                command->name);
        write_quoted(stream, command->summary, "\\");
        fputs("'\n", stream);
        EACH_OPTION (option, command) {
            fprintf(stream, "complete -c vktrail -n '__fish_seen_subcommand_from %s' -l %s%s",
                    command->name, option->name, option->value ? " -r" : "");
            if (option->letter)
                fprintf(stream, " -s %c", option->letter);
            if (option->choices) {
                fputs(" -f -a '", stream);
                write_choices(stream, option->choices);
                fputc('\'', stream);
            }
            fputs(" -d '", stream);
            write_quoted(stream, option->help, "\\");
            fputs("'\n", stream);
        }
    }
}

void vkt_completion_write(FILE *stream, const char *shell)
{
    if (!strcmp(shell, "bash"))
        write_bash(stream);
    else if (!strcmp(shell, "zsh"))
        write_zsh(stream);
    else
        write_fish(stream);
}
