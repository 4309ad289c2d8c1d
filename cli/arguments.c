/* Parses a command's words against its table of options. */
#include "cli/command.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int find_option(const vkt_cli_command *command, const char *name, size_t length)
{
    for (int i = 0; command->options && command->options[i].name; i++)
        if (!strncmp(command->options[i].name, name, length) && !command->options[i].name[length])
            return i;
    return -1;
}

static int find_letter(const vkt_cli_command *command, char letter)
{
    for (int i = 0; command->options && command->options[i].name; i++)
        if (command->options[i].letter == letter)
            return i;
    return -1;
}

static bool is_among(const char *value, const char *choices)
{
    for (size_t length; *choices; choices += length + (choices[length] == '|')) {
        length = strcspn(choices, "|");
        if (!strncmp(choices, value, length) && !value[length])
            return true;
    }
    return false;
}

/* Takes the option at `*at`, and its value. */
static bool take_option(vkt_arguments *arguments, int count, char **words, int *at,
                        vkt_error *error)
{
    const vkt_cli_command *command = arguments->command;
    const char *word = words[*at], *value;
    int index;
    if (word[1] == '-') {
        size_t length = strcspn(word + 2, "=");
        index = find_option(command, word + 2, length);
        value = word[2 + length] ? word + 3 + length : NULL;
    } else {
        index = find_letter(command, word[1]);
        value = word[2] ? word + 2 : NULL;
    }
    if (index < 0)
        return vkt_fail(error, VKT_BAD_INPUT, "%s has no option %s (see vktrail %s --help)",
                        command->name, word, command->name);
    const vkt_option *option = &command->options[index];
    if (!option->value && value)
        return vkt_fail(error, VKT_BAD_INPUT, "--%s takes no value", option->name);
    if (option->value && !value && *at + 1 < count && strcmp(words[*at + 1], "--") != 0)
        value = words[++*at];
    if (option->value && (!value || !*value))
        return vkt_fail(error, VKT_BAD_INPUT, "--%s needs %s", option->name,
                        option->choices ? option->choices : option->value);
    if (value && option->choices && !is_among(value, option->choices))
        return vkt_fail(error, VKT_BAD_INPUT, "--%s takes %s, not \"%s\"", option->name,
                        option->choices, value);
    arguments->values[index] = value ? value : "";
    return true;
}

static bool check_operands(const vkt_arguments *arguments, vkt_error *error)
{
    const vkt_cli_command *command = arguments->command;
    if (arguments->operand_count < command->min_operands)
        return vkt_fail(error, VKT_BAD_INPUT, "%s needs %s (see vktrail %s --help)", command->name,
                        command->operands, command->name);
    if (!command->takes_program && arguments->operand_count > command->max_operands)
        return vkt_fail(error, VKT_BAD_INPUT, "%s does not expect \"%s\" (see vktrail %s --help)",
                        command->name, arguments->operands[command->max_operands], command->name);
    return true;
}

bool vkt_arguments_parse(vkt_arguments *arguments, const vkt_cli_command *command, int count,
                         char **words, vkt_error *error)
{
    *arguments = (vkt_arguments){.command = command, .operands = words};
    bool has_options = true;
    for (int at = 0; at < count; at++) {
        char *word = words[at];
        if (!has_options || word[0] != '-' || !word[1]) {
            words[arguments->operand_count++] = word;
            has_options &= !command->takes_program;
        } else if (!strcmp(word, "--")) {
            has_options = false;
        } else if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            arguments->wants_help = true;
            return true;
        } else if (!take_option(arguments, count, words, &at, error)) {
            return false;
        }
    }
    words[arguments->operand_count] = NULL;
    return check_operands(arguments, error);
}

const char *vkt_arguments_text(const vkt_arguments *arguments, const char *name)
{
    int index = find_option(arguments->command, name, strlen(name));
    return index < 0 ? NULL : arguments->values[index];
}

bool vkt_arguments_flag(const vkt_arguments *arguments, const char *name)
{
    return vkt_arguments_text(arguments, name) != NULL;
}

bool vkt_arguments_number(const vkt_arguments *arguments, const char *name, uint64_t least,
                          uint64_t most, uint64_t *number, vkt_error *error)
{
    const char *text = vkt_arguments_text(arguments, name);
    if (!text)
        return true;
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (*text < '0' || *text > '9' || *end || errno || value < least || value > most)
        return vkt_fail(error, VKT_BAD_INPUT,
                        "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not \"%s\"",
                        name, least, most, text);
    *number = value;
    return true;
}
