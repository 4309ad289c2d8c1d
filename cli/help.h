/* --help, the man pages and the shell completions, all from the commands' tables. */
#pragma once

#include "cli/command.h"

#include <stdio.h>

#define VKT_TAGLINE "Capture, replay and analyze Vulkan programs"

/* Ends with NULL. */
extern const vkt_cli_command *const vkt_cli_commands[];

typedef struct vkt_help_entry {
    const char *term, *text;
} vkt_help_entry;

/* Ends with {0}. */
extern const vkt_help_entry vkt_exit_codes[];

/* `command` is NULL for the program as a whole. */
void vkt_help_write(FILE *stream, const vkt_cli_command *command);
void vkt_man_page_write(FILE *stream, const vkt_cli_command *command);

/* `shell` is "bash", "zsh" or "fish". */
void vkt_completion_write(FILE *stream, const char *shell);

/* NULL, with a message, where there is none of that name. */
const vkt_cli_command *vkt_cli_command_named(const char *name, vkt_error *error);
