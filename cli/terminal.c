#include "cli/terminal.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    REDRAW_MS = 100,
    QUIET_MS = 300, /* quick work shows no progress */
    BAR_WIDTH = 24,
    ESTIMATE_MS = 2000, /* of work, before the time left is shown */
};

static struct {
    bool is_drawn;
    int64_t next_ms;
    /* Where the estimate of the time left starts from. */
    char stage[41];
    int64_t first_ms;
    double first_fraction, last_fraction;
} progress_line;

void vkt_terminal_erase_progress(void)
{
    if (progress_line.is_drawn)
        fputs("\r\033[K", stderr);
    progress_line.is_drawn = false;
}

static VKT_PRINTF(2, 0) void say(const char *prefix, const char *format, va_list arguments)
{
    char message[4096];
    vsnprintf(message, sizeof message, format, arguments);
    vkt_terminal_erase_progress();
    fputs(prefix, stderr);
    vkt_text_write(stderr, VKT_MARKUP_TERMINAL, message);
    fputc('\n', stderr);
}

void vkt_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("vktrail: ", format, arguments);
    va_end(arguments);
}

void vkt_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("vktrail: warning: ", format, arguments);
    va_end(arguments);
}

static int64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return now.tv_sec * INT64_C(1000) + now.tv_nsec / 1000000;
}

static void draw_time_left(const char *stage, double fraction)
{
    if (fraction < progress_line.last_fraction ||
        strncmp(stage, progress_line.stage, sizeof progress_line.stage - 1) != 0) {
        snprintf(progress_line.stage, sizeof progress_line.stage, "%s", stage);
        progress_line.first_ms = now_ms();
        progress_line.first_fraction = fraction;
    }
    progress_line.last_fraction = fraction;
    double spent = (double)(now_ms() - progress_line.first_ms);
    double done = fraction - progress_line.first_fraction;
    if (spent < ESTIMATE_MS || done < 1e-4)
        return;
    long left = (long)(spent / 1000 * (1 - fraction) / done) + 1;
    fprintf(stderr, ", %ld:%02ld left", left / 60, left % 60);
}

static bool draw_progress(void *context, const char *stage, double fraction)
{
    (void)context;
    if (now_ms() < progress_line.next_ms)
        return true;
    progress_line.next_ms = now_ms() + REDRAW_MS;
    fraction = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    char bar[BAR_WIDTH + 1] = {0};
    memset(bar, '-', BAR_WIDTH);
    memset(bar, '#', (size_t)(fraction * BAR_WIDTH));
    fprintf(stderr, "\r\033[K[%s] %3d%% %.40s", bar, (int)(fraction * 100), stage);
    draw_time_left(stage, fraction);
    fflush(stderr);
    progress_line.is_drawn = true;
    return true;
}

vkt_progress vkt_terminal_progress(void)
{
    const char *terminal = getenv("TERM");
    if (!isatty(STDERR_FILENO) || (terminal && !strcmp(terminal, "dumb")))
        return (vkt_progress){0};
    if (!progress_line.next_ms)
        progress_line.next_ms = now_ms() + QUIET_MS;
    return (vkt_progress){draw_progress, NULL};
}
