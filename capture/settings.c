#include "capture/settings.h"

#include "base/memory.h"
#include "capture/compositors.h"
#include "capture/trace_name.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static vkt_settings settings;

void vkt_layer_say(const char *format, ...)
{
    char line[2048] = "vktrail: ";
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - length - 1, format, arguments);
    va_end(arguments);
    for (; line[length]; length++)
        if ((unsigned char)line[length] < ' ' || line[length] == 0x7F)
            line[length] = '?';
    line[length++] = '\n';
    while (write(STDERR_FILENO, line, length) < 0 && errno == EINTR) {
    }
}

static const char *text_of(const char *variable)
{
    const char *text = secure_getenv(variable);
    return text && *text ? text : NULL;
}

/* 1 for on, 0 for off, and -1 where the choice is left to the layer. */
static int switch_of(const char *variable)
{
    static const char *const words[] = {"0", "1", "off", "on", "no", "yes", "false", "true"};
    const char *text = text_of(variable);
    if (!text || !strcasecmp(text, "auto"))
        return -1;
    for (size_t i = 0; i < VKT_COUNT(words); i++)
        if (!strcasecmp(text, words[i]))
            return (int)(i % 2);
    vkt_layer_say("%s=%s is ignored: it takes on or off", variable, text);
    return -1;
}

static uint64_t number_of(const char *variable)
{
    const char *text = text_of(variable);
    if (text && text[strspn(text, "0123456789")]) {
        vkt_layer_say("%s=%s is ignored: it takes a number", variable, text);
        return 0;
    }
    return text ? strtoull(text, NULL, 10) : 0;
}

bool vkt_settings_leave_alone(const char *program)
{
    if (!vkt_is_compositor(program) || switch_of(VKT_ENV_COMPOSITORS) == 1)
        return false;
    vkt_layer_say("%s is left alone, as part of a compositor; " VKT_ENV_COMPOSITORS
                  "=on captures it too",
                  program);
    return true;
}

static void read_settings(void)
{
    const char *path = text_of(VKT_ENV_CAPTURE);
    if (!path || vkt_settings_leave_alone(program_invocation_short_name))
        return;
    settings.path = vkt_trace_path(path, program_invocation_name);
    settings.checksums = switch_of(VKT_ENV_CHECKSUMS) == 1;
    settings.native = switch_of(VKT_ENV_NATIVE) == 1;
    settings.no_shadows = switch_of(VKT_ENV_SHADOWS) == 0;
    settings.last_frame = number_of(VKT_ENV_LAST_FRAME);
    int dirty_pages = switch_of(VKT_ENV_DIRTY_PAGES);
    if (dirty_pages >= 0)
        settings.dirty_pages = dirty_pages ? VKT_DIRTY_PAGES_ON : VKT_DIRTY_PAGES_OFF;
}

const vkt_settings *vkt_settings_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_settings);
    return &settings;
}
