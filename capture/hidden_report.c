#include "capture/hidden_report.h"

#include "capture/roll.h"
#include "capture/settings.h"
#include "format/codec/reflect.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    NAMES_SIZE = 1200, /* so that the whole fits a line of vkt_layer_say */
    CAUSE_SIZE = 320,
    REPORT_SIZE = 2000,
};

/* Entries are never changed or freed, so there is no lock for a fork to leave held. */
typedef struct hidden {
    struct hidden *next;
    const char *reason;
    bool is_for_device;
    char name[];
} hidden;

static _Atomic(hidden *) entries;
static _Atomic bool has_reported, has_device;
static _Atomic pid_t watched_process;

void vkt_hidden_add(const char *name, const char *reason, bool is_for_device)
{
    for (const hidden *entry = entries; entry; entry = entry->next)
        if (!strcmp(entry->name, name))
            return;
    size_t size = strlen(name) + 1;
    hidden *entry = malloc(sizeof *entry + size);
    if (!entry)
        return;
    *entry = (hidden){entries, reason, is_for_device};
    memcpy(entry->name, name, size);
    while (!atomic_compare_exchange_weak(&entries, &entry->next, entry)) {
    }
}

bool vkt_hidden_next_of_instance(const void **cursor, const char **name, const char **reason)
{
    const hidden *entry = *cursor ? ((const hidden *)*cursor)->next : entries;
    while (entry && entry->is_for_device)
        entry = entry->next;
    if (!entry)
        return false;
    *cursor = entry;
    *name = entry->name;
    *reason = entry->reason;
    return true;
}

/* Programs seldom insist on a vendor's extension, so those are the first to be left out. */
static int rank_of(const char *name)
{
    if (!strncmp(name, "VK_KHR_", 7))
        return 0;
    return strncmp(name, "VK_EXT_", 7) ? 2 : 1;
}

static void list_names(char names[NAMES_SIZE])
{
    static const size_t room = NAMES_SIZE - sizeof " and 4294967295 more";
    size_t length = 0;
    unsigned left_out = 0;
    for (int rank = 0; rank < 3; rank++) {
        for (const hidden *entry = entries; entry; entry = entry->next) {
            if (rank_of(entry->name) != rank)
                continue;
            if (left_out || length + strlen(entry->name) + 2 >= room)
                left_out++;
            else
                length += (size_t)snprintf(names + length, NAMES_SIZE - length, "%s%s",
                                           length ? ", " : "", entry->name);
        }
    }
    if (left_out)
        snprintf(names + length, NAMES_SIZE - length, " and %u more", left_out);
}

static bool native_would_show_more(void)
{
    for (const hidden *entry = entries; entry; entry = entry->next) {
        const vkt_extension_info *extension = vkt_extension_find(entry->name);
        if (extension && entry->reason == extension->native_because)
            return true;
    }
    return false;
}

static void compose(char report[REPORT_SIZE], const char *cause)
{
    char names[NAMES_SIZE] = "";
    list_names(names);
    snprintf(
        report, REPORT_SIZE,
        "%.40s %.*s. These extensions were hidden from it: %s. If it needs one, %sturn off the "
        "setting that uses it%s, or try a vktrail that is newer or built with newer Vulkan "
        "headers than %u.%u.%u",
        program_invocation_short_name, CAUSE_SIZE, cause, names,
        native_would_show_more() ? "capture with --native (" VKT_ENV_NATIVE
                                   "=on), which offers more but ties the "
                                   "trace to this driver, or "
                                 : "",
        secure_getenv(VKT_ENV_TARGET) ? ", capture without --target" : "",
        VK_API_VERSION_MAJOR(VK_HEADER_VERSION_COMPLETE),
        VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE), VK_HEADER_VERSION);
}

void vkt_hidden_report(const char *format, ...)
{
    if (!entries || atomic_exchange(&has_reported, true))
        return;
    char cause[CAUSE_SIZE], report[REPORT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    compose(report, cause);
    vkt_layer_say("%s", report);
    vkt_roll_add((char[]){VKT_ROLL_REPORTED, '\0'});
}

static void report_failed_exit(int status, void *context)
{
    (void)context;
    if (status && !has_device && watched_process == getpid())
        vkt_hidden_report("exited with status %d before it had a Vulkan device", status);
}

/* These turn a missing extension into an error of Direct3D, after which a game may exit with 0. */
static bool translates_direct3d(const char *engine)
{
    return engine && (!strcmp(engine, "DXVK") || !strcmp(engine, "vkd3d"));
}

void vkt_hidden_watch_exit(const char *engine)
{
    static _Atomic(const hidden *) last_sent;
    const hidden *newest = entries;
    if (!newest || has_device || has_reported)
        return;
    if (!atomic_exchange(&watched_process, getpid()))
        on_exit(report_failed_exit, NULL);
    if (atomic_exchange(&last_sent, newest) == newest)
        return;
    /* Only the launcher sees a program end without its exit handlers. */
    char entry[1 + REPORT_SIZE] = {translates_direct3d(engine) ? VKT_ROLL_REPORT
                                                               : VKT_ROLL_REPORT_ON_FAILURE};
    compose(entry + 1, "ended before it had a Vulkan device");
    vkt_roll_add(entry);
}

void vkt_hidden_note_device_created(void)
{
    has_device = true;
}
