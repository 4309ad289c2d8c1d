#include "base/text.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"
#include "format/codec/wire.h"

#include <inttypes.h>
#include <string.h>

static const struct {
    const char *name;
    vkt_command command;
} resources[] = {
    {"images", VKT_CMD_vkCreateImage},
    {"buffers", VKT_CMD_vkCreateBuffer},
    {"allocations", VKT_CMD_vkAllocateMemory},
    {"swapchains", VKT_CMD_vkCreateSwapchainKHR},
};

static const struct {
    const char *name, *remark;
} frame_ends[] = {
    [VKT_FRAME_END_PRESENT] = {"present", ""},
    [VKT_FRAME_END_BOUNDARY] = {"boundary", " (as the program marks them: it never presents)"},
    [VKT_FRAME_END_SUBMIT] = {"submit", " (one for each submit: it never presents)"},
};

static uint64_t count_successes(const vkt_trace *trace, vkt_command command)
{
    vkt_command_use use = vkt_trace_use(trace, command);
    return use.count - use.failures;
}

/* The arguments of the first indexed note of a kind from `*at` on, or NULL. */
static const void *next_note(const vkt_trace_summary *summary, vkt_command kind, size_t *at)
{
    while (*at < summary->note_count)
        if (summary->notes[(*at)++].command == kind)
            return summary->notes[*at - 1].args;
    return NULL;
}

static const vkt_args_vktProcess *process_of(const vkt_trace_summary *summary)
{
    return next_note(summary, VKT_CMD_vktProcess, &(size_t){0});
}

static const VkPhysicalDeviceProperties *next_device(const vkt_trace_summary *summary, size_t *at)
{
    const vkt_args_vktDeviceFacts *facts = next_note(summary, VKT_CMD_vktDeviceFacts, at);
    return facts ? &facts->pProperties->properties : NULL;
}

/* Lists of names and phrases: each gives its next item from `*at`, or NULL. */
typedef const char *(*next_text)(const vkt_trace_summary *summary, size_t *at);

static const char *next_argument(const vkt_trace_summary *summary, size_t *at)
{
    const vkt_args_vktProcess *process = process_of(summary);
    return process && *at < process->argumentCount ? process->ppArguments[(*at)++] : NULL;
}

static const char *next_device_name(const vkt_trace_summary *summary, size_t *at)
{
    const VkPhysicalDeviceProperties *device = next_device(summary, at);
    return device ? device->deviceName : NULL;
}

static const char *next_unfinished(const vkt_trace_summary *summary, size_t *at)
{
    const vkt_args_vktUnfinished *call = next_note(summary, VKT_CMD_vktUnfinished, at);
    return call ? call->pName : NULL;
}

static const char *next_loss(const vkt_trace_summary *summary, size_t *at)
{
    const vkt_args_vktLoss *loss = next_note(summary, VKT_CMD_vktLoss, at);
    return loss ? loss->pWhat : NULL;
}

static const char *next_undecodable(const vkt_trace_summary *summary, size_t *at)
{
    static vkt_name name;
    while (*at < summary->use_count) {
        uint32_t spelling = (uint32_t)(*at)++;
        if (summary->uses[spelling].count && !vkt_spelling_is_note(spelling) &&
            (spelling >= VKT_COMMAND_LIMIT || !vkt_commands[spelling].command)) {
            name = vkt_record_name(&(vkt_record){.spelling = spelling});
            return name.text;
        }
    }
    return NULL;
}

typedef VKT_ARRAY(VktHiddenItem) hidden_list;

static int compare_hidden(const void *a, const void *b)
{
    const VktHiddenItem *first = a, *second = b;
    int order = strcmp(first->pReason, second->pReason);
    return order ? order : strcmp(first->pName, second->pName);
}

/* Of all devices, each once, and sorted by reason. */
static hidden_list list_hidden(const vkt_trace_summary *summary)
{
    hidden_list list = {0};
    const vkt_args_vktHidden *note;
    for (size_t at = 0; (note = next_note(summary, VKT_CMD_vktHidden, &at));)
        for (uint32_t i = 0; i < note->itemCount; i++)
            VKT_PUSH(list, note->pItems[i]);
    if (list.count)
        qsort(list.items, list.count, sizeof *list.items, compare_hidden);
    size_t kept = 0;
    VKT_EACH (item, list)
        if (!kept || compare_hidden(item, &list.items[kept - 1]))
            list.items[kept++] = *item;
    list.count = kept;
    return list;
}

static void print_json_hidden(const vkt_trace_summary *summary)
{
    hidden_list list = list_hidden(summary);
    fputs("  \"hidden\": [", stdout);
    VKT_EACH (item, list) {
        printf("%s\n    {\"name\": ", item == list.items ? "" : ",");
        vkt_text_write_json(stdout, item->pName);
        fputs(", \"reason\": ", stdout);
        vkt_text_write_json(stdout, item->pReason);
        putchar('}');
    }
    puts(list.count ? "\n  ]," : "],");
    VKT_ARRAY_FREE(list);
}

/* Each reason, and under it the names that it goes for. */
static void print_hidden(const vkt_trace_summary *summary)
{
    enum {
        INDENT = 15,
        WIDTH = 100
    };
    hidden_list list = list_hidden(summary);
    size_t column = 0;
    VKT_EACH (item, list) {
        if (item == list.items || strcmp(item->pReason, item[-1].pReason) != 0) {
            fputs(item == list.items ? "Hidden:      " : "\n             ", stdout);
            vkt_text_write(stdout, VKT_MARKUP_TERMINAL, item->pReason);
            putchar(':');
            column = WIDTH;
        }
        column += 1 + strlen(item->pName);
        if (column > WIDTH) {
            printf("\n%*s", INDENT - 1, "");
            column = INDENT + strlen(item->pName);
        }
        putchar(' ');
        vkt_text_write(stdout, VKT_MARKUP_TERMINAL, item->pName);
    }
    if (list.count)
        putchar('\n');
    VKT_ARRAY_FREE(list);
}

static uint64_t frame_count(const vkt_trace_summary *summary)
{
    return summary->frames.last + 1 - summary->frames.first;
}

static void print_json_list(const vkt_trace_summary *summary, const char *field, next_text next)
{
    printf("  \"%s\": [", field);
    const char *text, *separator = "";
    for (size_t at = 0; (text = next(summary, &at)); separator = ", ") {
        fputs(separator, stdout);
        vkt_text_write_json(stdout, text);
    }
    puts("],");
}

static void print_json_counts(const vkt_trace *trace)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    for (size_t i = 0; i < VKT_COUNT(resources); i++)
        printf("%s\"%s\": %" PRIu64, i ? ", " : "  \"resources\": {", resources[i].name,
               count_successes(trace, resources[i].command));
    fputs("},\n  \"commands\": {", stdout);
    const char *separator = "";
    for (uint32_t spelling = 0; spelling < VKT_COMMAND_LIMIT; spelling++) {
        const vkt_command_info *info = &vkt_commands[spelling];
        if (!summary->uses[spelling].count || !info->name || info->flags & VKT_IS_NOTE)
            continue;
        printf("%s\n    \"%s\": %" PRIu64, separator, info->name, summary->uses[spelling].count);
        separator = ",";
    }
    puts("\n  }");
}

static const char *json_bool(bool value)
{
    return value ? "true" : "false";
}

static void print_json(const vkt_trace *trace)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    const vkt_args_vktProcess *process = process_of(summary);
    fputs("{\n  \"program\": ", stdout);
    vkt_text_write_json(stdout, process ? process->pProgram : NULL);
    puts(",");
    print_json_list(summary, "arguments", next_argument);
    printf("  \"pointer_bits\": %" PRIu32 ",\n  \"device\": ", process ? process->pointerBits : 0);
    vkt_text_write_json(stdout, next_device_name(summary, &(size_t){0}));
    puts(",");
    print_json_list(summary, "devices", next_device_name);
    printf("  \"frames\": %" PRIu64 ",\n  \"first_frame\": %" PRIu64 ",\n", frame_count(summary),
           summary->frames.first);
    printf("  \"last_frame\": %" PRIu64 ",\n  \"frames_are_submits\": %s,\n", summary->frames.last,
           json_bool(summary->frame_end == VKT_FRAME_END_SUBMIT));
    printf("  \"frames_end_at\": \"%s\",\n", frame_ends[summary->frame_end].name);
    printf("  \"calls\": %" PRIu64 ",\n  \"threads\": %" PRIu64 ",\n", summary->calls,
           summary->threads);
    printf("  \"complete\": %s,\n  \"trimmed\": %s,\n", json_bool(summary->complete),
           json_bool(summary->is_trimmed));
    print_json_list(summary, "unfinished_calls", next_unfinished);
    print_json_list(summary, "losses", next_loss);
    print_json_hidden(summary);
    print_json_list(summary, "undecodable_calls", next_undecodable);
    printf("  \"format_version\": %" PRIu32 ",\n  \"file_size\": %" PRIu64 ",\n", summary->version,
           summary->file_size);
    printf("  \"data_size\": %" PRIu64 ",\n", summary->data_size);
    print_json_counts(trace);
    puts("}");
}

static void print_list(const vkt_trace_summary *summary, const char *label, next_text next,
                       const char *separator)
{
    const char *text;
    bool is_first = true;
    for (size_t at = 0; (text = next(summary, &at)); is_first = false) {
        printf(is_first ? "%-13s" : "%s", is_first ? label : separator);
        vkt_text_write(stdout, VKT_MARKUP_TERMINAL, text);
    }
    if (!is_first)
        putchar('\n');
}

static void print_text(const vkt_trace *trace)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    const vkt_args_vktProcess *process = process_of(summary);
    fputs("Program:     ", stdout);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, process ? process->pProgram : "unknown");
    puts(process && process->pointerBits == 32 ? " (32-bit)" : "");
    print_list(summary, "Command:", next_argument, " ");
    const VkPhysicalDeviceProperties *device;
    for (size_t at = 0; (device = next_device(summary, &at));) {
        fputs("Device:      ", stdout);
        vkt_text_write(stdout, VKT_MARKUP_TERMINAL, device->deviceName);
        printf(", Vulkan %u.%u.%u\n", VK_API_VERSION_MAJOR(device->apiVersion),
               VK_API_VERSION_MINOR(device->apiVersion), VK_API_VERSION_PATCH(device->apiVersion));
    }
    printf("Frames:      %" PRIu64, frame_count(summary));
    if (summary->is_trimmed)
        printf(" (trimmed to %" PRIu64 "-%" PRIu64 ")", summary->frames.first,
               summary->frames.last);
    uint64_t boundaries = vkt_trace_use(trace, VKT_CMD_vktFrameBoundary).count;
    if (boundaries && summary->frame_end == VKT_FRAME_END_PRESENT)
        printf(" (one for each present; it also marks %" PRIu64 ")", boundaries);
    puts(frame_ends[summary->frame_end].remark);
    printf("Calls:       %" PRIu64 " on %" PRIu64 " thread%s\n", summary->calls, summary->threads,
           summary->threads == 1 ? "" : "s");
    for (size_t i = 0; i < VKT_COUNT(resources); i++) {
        uint64_t count = count_successes(trace, resources[i].command);
        printf("%s%" PRIu64 " %.*s", i ? ", " : "Resources:   ", count,
               (int)strlen(resources[i].name) - (count == 1), resources[i].name);
    }
    printf("\nSize:        %s", vkt_text_size(summary->file_size).text);
    printf(", holding %s of data\n", vkt_text_size(summary->data_size).text);
    printf("Complete:    %s\n", summary->complete ? "yes" : "no");
    print_list(summary, "Unfinished:", next_unfinished, ", ");
    print_list(summary, "Lost:", next_loss, "\n             ");
    print_list(summary, "Undecodable:", next_undecodable, ", ");
    print_hidden(summary);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_trace *trace = vkt_cli_open_trace(arguments->operands[0], error);
    vkt_progress progress = vkt_terminal_progress();
    if (trace &&
        (!vkt_arguments_flag(arguments, "verify") || vkt_trace_verify(trace, &progress, error))) {
        vkt_terminal_erase_progress();
        (vkt_arguments_flag(arguments, "json") ? print_json : print_text)(trace);
    }
    vkt_trace_close(trace);
    return error->status;
}

const vkt_cli_command vkt_cli_info = {
    .name = "info",
    .operands = "TRACE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Summarize a trace",
    .description = "Shows the program, device, frames, calls and resources, whether the trace is "
                   "complete, the calls that were in progress where the program died, and what "
                   "was hidden from it. Of a "
                   "trace over 128 MiB, only the index is read.",
    .options =
        (const vkt_option[]){
            {"json", 0, NULL, "Print JSON, with the count of each command"},
            {"verify", 0, NULL, "Check every checksum, however large the trace"},
            {0},
        },
    .run = run,
};
