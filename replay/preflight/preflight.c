/* Reads a trace for the preflight. */
#include "format/container/reader.h"
#include "model/device/narrow.h"
#include "model/device/note.h"
#include "model/objects/descriptor_memory/traces.h"
#include "model/rules/checker.h"
#include "replay/preflight/state.h"

#include <string.h>

static const vkt_facts unknown_device = {.partial = true};

vkt_preflight *vkt_preflight_create(const vkt_preflight_params *params)
{
    vkt_preflight *preflight = VKT_NEW(vkt_preflight);
    preflight->params = *params;
    preflight->captured = &unknown_device;
    preflight->finder = vkt_lack_finder_create(preflight);
    return preflight;
}

void vkt_preflight_destroy(vkt_preflight *preflight)
{
    if (!preflight)
        return;
    VKT_EACH (item, preflight->items) {
        free(item->subject);
        free(item->message);
    }
    VKT_ARRAY_FREE(preflight->items);
    VKT_ARRAY_FREE(preflight->families);
    vkt_names_free(&preflight->verdicts);
    vkt_devices_free(&preflight->devices);
    vkt_device_setup_free(&preflight->enabled);
    vkt_lack_finder_destroy(preflight->finder);
    vkt_map_free(&preflight->format_stand_ins);
    free(preflight);
}

const vkt_facts *vkt_preflight_target(const vkt_preflight *preflight)
{
    return preflight->params.target;
}

const vkt_facts *vkt_preflight_captured(const vkt_preflight *preflight)
{
    return preflight->enabled.version ? preflight->captured : NULL;
}

uint32_t vkt_preflight_captured_version(const vkt_preflight *preflight)
{
    return preflight->captured_version;
}

static void check_native_extensions(vkt_preflight *preflight, const vkt_trace_summary *summary,
                                    VkPhysicalDevice physical, const vkt_facts *captured)
{
    for (size_t i = 0; i < summary->note_count; i++) {
        const vkt_args_vktNativeExtension *native = summary->notes[i].args;
        if (summary->notes[i].command == VKT_CMD_vktNativeExtension &&
            native->physicalDevice == physical)
            vkt_check_native_extension(preflight, captured, native->pName);
    }
}

/* Returns whether the target offers all that each captured device did. */
static bool read_index(vkt_preflight *preflight, const vkt_trace_summary *summary)
{
    bool fits = true;
    for (const vkt_record *note = summary->notes; note < summary->notes + summary->note_count;
         note++) {
        if (note->command == VKT_CMD_vktProcess) {
            /* Newer headers may have put commands and structs in it that this build lacks. */
            fits &= VKT_ARGS(note, vktProcess)->headerVersion <= VK_HEADER_VERSION_COMPLETE;
        } else if (note->command == VKT_CMD_vktLoss) {
            const char *what = VKT_ARGS(note, vktLoss)->pWhat;
            vkt_preflight_add(preflight, VKT_VERDICT_CAUTION, "loss", what, NULL,
                              "the capture could not record %s", what);
        } else if (note->command == VKT_CMD_vktDeviceFacts) {
            vkt_facts facts = {0};
            if (!vkt_facts_from_note(&facts, note->args))
                vkt_out_of_memory();
            preflight->captured_version =
                VKT_MAX(preflight->captured_version, facts.properties.apiVersion);
            fits &= vkt_facts_fit_within(&facts, preflight->params.target);
            vkt_assume_queues(preflight, &facts);
            check_native_extensions(preflight, summary,
                                    VKT_ARGS(note, vktDeviceFacts)->physicalDevice, &facts);
            vkt_facts_free(&facts);
        }
    }
    return fits && preflight->captured_version;
}

static void add_all(vkt_names *names, const vkt_names *more)
{
    VKT_EACH (entry, *more)
        vkt_names_put(names, entry->name, entry->value);
}

static void follow_devices(vkt_preflight *preflight, const vkt_record *record)
{
    vkt_device_setup setup;
    const vkt_facts *facts = vkt_devices_feed(&preflight->devices, record, &setup);
    if (!facts)
        return;
    if (!preflight->enabled.version)
        preflight->first_device = *record;
    vkt_device_setup *enabled = &preflight->enabled;
    size_t known = enabled->extensions.count + enabled->features.count;
    bool is_new = facts != preflight->captured || setup.version > enabled->version;
    preflight->captured = facts;
    enabled->version = VKT_MAX(enabled->version, setup.version);
    add_all(&enabled->extensions, &setup.extensions);
    add_all(&enabled->features, &setup.features);
    if (is_new || enabled->extensions.count + enabled->features.count > known) {
        vkt_lack_finder_destroy(preflight->finder);
        preflight->finder = vkt_lack_finder_create(preflight);
        vkt_map_free(&preflight->format_stand_ins);
        preflight->filter->plan(preflight->filter->context);
    }
    if (setup.physical_device_count > 1)
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "queue", "device group",
                          "the program used a group of %u devices", setup.physical_device_count);
    vkt_device_setup_free(&setup);
}

/* Replay mends these: it moves views' offsets, and maps every queue family. */
static bool is_mended(const char *vuid)
{
    static const char *const numbers[] = {"00926", "01420", "01391", "09117",
                                          "09118", "09121", "09122"};
    for (size_t i = 0; i < VKT_COUNT(numbers); i++)
        if (strstr(vuid, numbers[i]))
            return true;
    return false;
}

static void report_violation(void *context, const vkt_violation *violation)
{
    vkt_preflight *preflight = context;
    if (is_mended(violation->vuid))
        return;
    /* One line for each format is worth reading; one for each size is not. */
    const char *format = strstr(violation->message, "VK_FORMAT_");
    char *subject = vkt_sprintf("%s%s%.*s", violation->vuid, format ? " " : "",
                                format ? (int)strcspn(format, " ,") : 0, format ? format : "");
    vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, format ? "format" : "rule", subject,
                      "%s [%s]", violation->message, violation->vuid);
    free(subject);
}

static bool image_limits(void *context, const VkImageCreateInfo *info,
                         VkImageFormatProperties *limits)
{
    return vkt_target_image_limits(context, info, limits);
}

static void report_losses(vkt_preflight *preflight, const vkt_record *record)
{
    for (uint32_t i = 0; record->flags & VKT_ON_DEVICE && i < record->lost_count; i++) {
        vkt_name name = vkt_struct_name(record->lost[i]);
        vkt_preflight_say(preflight, VKT_VERDICT_CAUTION, "loss", name.text,
                          "%s is left out: the trace or this build of vktrail does not have it",
                          name.text);
    }
}

void vkt_preflight_judge(vkt_preflight *preflight, const vkt_record *call, vkt_lack_handler *cover,
                         void *context)
{
    const vkt_record *captured = preflight->record;
    preflight->record = call;
    bool is_recorded = call->flags & VKT_IS_RECORDED;
    if (is_recorded && preflight->queues_are_in_doubt)
        vkt_follow_queue_command(preflight);
    vkt_preflight_find_lacks(preflight, call, cover, context);
    vkt_checker_check(preflight->checker, call);
    if (!is_recorded) {
        follow_devices(preflight, call);
        vkt_follow_descriptors(preflight);
        vkt_follow_queues(preflight);
        vkt_follow_translation(preflight);
        vkt_objects_feed(preflight->objects, call);
    }
    preflight->record = captured;
}

static void scan_record(vkt_preflight *preflight, vkt_reader *reader, vkt_record *record)
{
    if (record->command == VKT_CMD_UNKNOWN) {
        vkt_name name = vkt_record_name(record);
        if (!(record->flags & VKT_IS_NOTE))
            vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "version", name.text,
                              "%s is newer than this build of vktrail", name.text);
        return;
    }
    const vkt_preflight_filter *filter = preflight->filter;
    bool matters = !(record->flags & VKT_IS_RECORDED) || preflight->queues_are_in_doubt ||
                   filter->wanted[record->command] ||
                   vkt_lack_finder_concerns(preflight->finder, record->command);
    if (!matters || record->flags & VKT_HAS_DATA || vkt_record_result(record) < 0 ||
        !vkt_reader_decode(reader, NULL, NULL))
        return;
    report_losses(preflight, record);
    filter->adapt(filter->context, record);
}

static void free_with_values(vkt_map *map)
{
    VKT_MAP_EACH (entry, map)
        free(entry->value);
    vkt_map_free(map);
}

static void end_scan(vkt_preflight *preflight)
{
    preflight->record = NULL;
    preflight->filter = NULL;
    vkt_checker_destroy(preflight->checker);
    vkt_objects_destroy(preflight->objects);
    free_with_values(&preflight->set_layouts);
    free_with_values(&preflight->shaders);
    vkt_map_free(&preflight->family_of);
    VKT_ARRAY_FREE(preflight->doubts);
}

bool vkt_preflight_run(vkt_preflight *preflight, const vkt_trace *trace,
                       const vkt_preflight_filter *filter, const vkt_progress *progress,
                       vkt_error *error)
{
    preflight->has_streams = vkt_trace_has_streams(trace);
    preflight->has_descriptor_memory = vkt_trace_has_descriptor_memory(trace);
    if (read_index(preflight, vkt_trace_summarize(trace)) && !preflight->has_streams &&
        !preflight->has_descriptor_memory)
        return true;
    if (preflight->params.target->partial)
        vkt_preflight_add(preflight, VKT_VERDICT_CAUTION, "format", "profile", NULL,
                          "the profile does not describe one whole device, so formats, and the "
                          "limits that it leaves out, are not checked");

    preflight->objects = vkt_objects_create(&(vkt_objects_options){.resources_only = true});
    preflight->filter = filter;
    preflight->checker = vkt_checker_create(preflight->objects, report_violation, preflight);
    vkt_checker_retarget(preflight->checker, preflight->params.target, image_limits);
    vkt_reader_params params = {.skip_data = true, .undecoded = true, .stage = "checking"};
    if (progress)
        params.progress = *progress;
    vkt_reader *reader = vkt_reader_open(trace, &params, error);
    for (vkt_record *record; (record = vkt_reader_next(reader));) {
        preflight->record = record;
        scan_record(preflight, reader, record);
    }
    vkt_report_format_doubts(preflight);
    vkt_report_unused(preflight);
    end_scan(preflight);
    return vkt_reader_close(reader);
}
