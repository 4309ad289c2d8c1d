/* What commands say on standard error. Users' text in a message cannot control the terminal. */
#pragma once

#include "base/error.h"
#include "base/progress.h"

/* Prints "vktrail: MESSAGE" or "vktrail: warning: MESSAGE" on a line of its own. */
void vkt_say(const char *format, ...) VKT_PRINTF(1, 2);
void vkt_warn(const char *format, ...) VKT_PRINTF(1, 2);

/* Draws a progress line where standard error is a terminal. Erase it before printing results. */
vkt_progress vkt_terminal_progress(void);
void vkt_terminal_erase_progress(void);
