#include "cli/help.h"

/* Writes a line of text, in which a blank line starts a paragraph. */
static void write_roff(FILE *stream, const char *text)
{
    fputs("\\&", stream);
    for (; *text; text++) {
        if (text[0] == '\n' && text[1] == '\n') {
            fputs("\n.PP\n\\&", stream);
            text++;
        } else if (*text == '\n') {
            fputs("\n.br\n\\&", stream);
        } else if (*text == '-' || *text == '\\') {
            fputs(*text == '-' ? "\\-" : "\\e", stream);
        } else {
            fputc(*text, stream);
        }
    }
    fputc('\n', stream);
}

static void write_entry(FILE *stream, const char *term, const char *text)
{
    fputs(".TP\n.B ", stream);
    write_roff(stream, term);
    write_roff(stream, text);
}

static void write_overview(FILE *stream)
{
    fputs(".TH VKTRAIL 1 \"\" \"vktrail " VKT_VERSION "\"\n.SH NAME\nvktrail \\- " VKT_TAGLINE
          "\n.SH SYNOPSIS\n.B vktrail\nCOMMAND [OPTION...] [OPERAND...]\n.SH COMMANDS\n",
          stream);
    for (const vkt_cli_command *const *command = vkt_cli_commands; *command; command++)
        write_entry(stream, (*command)->name, (*command)->summary);
    fputs(".SH EXIT STATUS\n.B capture\nexits with its program's status. The others exit with:\n",
          stream);
    for (const vkt_help_entry *code = vkt_exit_codes; code->term; code++)
        write_entry(stream, code->term, code->text);
    fputs(".SH SEE ALSO\n", stream);
    for (const vkt_cli_command *const *command = vkt_cli_commands; *command; command++)
        fprintf(stream, ".BR vktrail\\-%s (1)%s\n", (*command)->name, command[1] ? "," : "");
}

void vkt_man_page_write(FILE *stream, const vkt_cli_command *command)
{
    if (!command) {
        write_overview(stream);
        return;
    }
    fprintf(stream, ".TH vktrail\\-%s 1 \"\" \"vktrail " VKT_VERSION "\"\n", command->name);
    fprintf(stream, ".SH NAME\nvktrail\\-%s \\- ", command->name);
    write_roff(stream, command->summary);
    fprintf(stream, ".SH SYNOPSIS\n.B vktrail %s\n[OPTION...]\n", command->name);
    write_roff(stream, command->operands ? command->operands : "");
    fputs(".SH DESCRIPTION\n", stream);
    write_roff(stream, command->description ? command->description : command->summary);
    fputs(".SH OPTIONS\n", stream);
    for (const vkt_option *option = command->options; option && option->name; option++) {
        char term[160], letter[] = {'-', option->letter, ',', ' ', '\0'};
        const char *value = option->choices ? option->choices : option->value;
        snprintf(term, sizeof term, "%s--%s %s", option->letter ? letter : "", option->name,
                 value ? value : "");
        write_entry(stream, term, option->help);
    }
    write_entry(stream, "-h, --help", "Show the help");
    fputs(".SH SEE ALSO\n.BR vktrail (1)\n", stream);
}
