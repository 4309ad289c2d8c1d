/* A command of the vktrail program. Its table feeds the parser, --help, the man pages and the
 * shell completions. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct vkt_option {
    const char *name;    /* "output", for --output */
    char letter;         /* 'o', for -o; or 0 */
    const char *value;   /* the value's name in the help, as "FILE" or "DIR"; NULL for a switch */
    const char *help;    /* one short sentence without a final stop */
    const char *choices; /* "text|json": the parser accepts only these; or NULL */
} vkt_option;

typedef struct vkt_arguments vkt_arguments;

typedef struct vkt_cli_command {
    const char *name;
    const char *operands; /* as shown in the usage line: "TRACE" */
    int min_operands, max_operands;
    bool takes_program;        /* options end at the first operand; any number may follow */
    const char *summary;       /* one line without a final stop */
    const char *description;   /* plain paragraphs, parted by blank lines; wrapped when shown */
    const vkt_option *options; /* ends with {0} */
    /* Returns the exit code. Where it fills `error`, the caller prints the message and exits with
     * the error's status instead. */
    int (*run)(const vkt_arguments *arguments, vkt_error *error);
} vkt_cli_command;

enum {
    VKT_MAX_OPTIONS = 32
};

struct vkt_arguments {
    const vkt_cli_command *command;
    char **operands; /* ends with NULL */
    int operand_count;
    const char *values[VKT_MAX_OPTIONS];
    bool wants_help;
};

/* `words` are those after the command's name, and are reordered. */
bool vkt_arguments_parse(vkt_arguments *arguments, const vkt_cli_command *command, int count,
                         char **words, vkt_error *error);

/* The value of an option, or NULL where it was not given. */
const char *vkt_arguments_text(const vkt_arguments *arguments, const char *name);
bool vkt_arguments_flag(const vkt_arguments *arguments, const char *name);

/* Leaves `number` as it is where the option was not given. */
bool vkt_arguments_number(const vkt_arguments *arguments, const char *name, uint64_t least,
                          uint64_t most, uint64_t *number, vkt_error *error);

/* Each is defined in the file of its name. */
extern const vkt_cli_command vkt_cli_capture, vkt_cli_mark, vkt_cli_info, vkt_cli_dump,
    vkt_cli_devices, vkt_cli_replay, vkt_cli_analyze, vkt_cli_view, vkt_cli_diff, vkt_cli_trim,
    vkt_cli_help;
