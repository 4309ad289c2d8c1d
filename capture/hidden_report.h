/* Tells the user what was hidden from a program that may have failed for that reason: once in a
 * process, and never for one that works. Any thread may call these. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* Remembers that the program was not shown an extension. `reason` must last. */
void vkt_hidden_add(const char *name, const char *reason, bool is_for_device);

/* Gives the instance extensions that were added, in turn from a NULL `*cursor`. */
bool vkt_hidden_next_of_instance(const void **cursor, const char **name, const char **reason);

/* Says what happened, what was hidden and what to do, unless nothing was hidden. */
void vkt_hidden_report(const char *format, ...) VKT_PRINTF(1, 2);

/* The program has read a list of extensions. Some give up on that alone, so the report is made
 * if it now fails without ever getting a device. `engine` is its pEngineName, or NULL. */
void vkt_hidden_watch_exit(const char *engine);
void vkt_hidden_note_device_created(void);
