#include "base/text.h"
#include "cli/command.h"
#include "cli/result_stream.h"
#include "model/device/catalog.h"
#include "model/device/profile.h"
#include "replay/gpu.h"
#include "replay/supervisor.h"

#include <inttypes.h>

static const char *type_of(const vkt_facts *facts)
{
    static const char *const names[] = {"other", "integrated", "discrete", "virtual", "cpu"};
    size_t type = facts->properties.deviceType;
    return names[type < VKT_COUNT(names) ? type : 0];
}

static uint64_t local_memory(const vkt_facts *facts)
{
    uint64_t size = 0;
    for (uint32_t i = 0; i < facts->memory.memoryHeapCount; i++)
        if (facts->memory.memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
            size += facts->memory.memoryHeaps[i].size;
    return size;
}

static void print_text(FILE *out, uint32_t index, const vkt_facts *facts)
{
    fprintf(out, "%" PRIu32 ": ", index);
    vkt_text_write(out, VKT_MARKUP_TERMINAL, facts->properties.deviceName);
    fprintf(out, "\n   %s, Vulkan %s, %s of device memory\n", type_of(facts),
            vkt_version_text(facts->properties.apiVersion).text,
            vkt_text_size(local_memory(facts)).text);
    if (!facts->driver_name[0])
        return;
    fputs("   driver: ", out);
    vkt_text_write(out, VKT_MARKUP_TERMINAL, facts->driver_name);
    fputs(facts->driver_info[0] ? ", " : "", out);
    vkt_text_write(out, VKT_MARKUP_TERMINAL, facts->driver_info);
    fputc('\n', out);
}

static void print_json(FILE *out, uint32_t index, const vkt_facts *facts)
{
    const VkPhysicalDeviceProperties *properties = &facts->properties;
    fprintf(out, "%s\n  {\"index\": %" PRIu32 ", \"name\": ", index ? "," : "[", index);
    vkt_text_write_json(out, properties->deviceName);
    fprintf(out, ", \"type\": \"%s\", \"api_version\": \"%s\", \"driver\": ", type_of(facts),
            vkt_version_text(properties->apiVersion).text);
    vkt_text_write_json(out, facts->driver_name);
    fputs(", \"driver_info\": ", out);
    vkt_text_write_json(out, facts->driver_info);
    fprintf(out,
            ", \"vendor_id\": %" PRIu32 ", \"device_id\": %" PRIu32 ", \"device_memory\": %" PRIu64,
            properties->vendorID, properties->deviceID, local_memory(facts));
    fprintf(out, ", \"memory_types\": %" PRIu32 ", \"queue_families\": %zu}",
            facts->memory.memoryTypeCount, facts->families.count);
}

static void print_profile(FILE *out, uint32_t index, const vkt_facts *facts)
{
    (void)index;
    vkt_profile_write(facts, out);
}

static bool show(FILE *out, const vkt_gpus *gpus, uint32_t index,
                 void (*print)(FILE *, uint32_t, const vkt_facts *), vkt_error *error)
{
    vkt_facts facts = {0};
    vkt_device_source source = vkt_gpus_source(gpus, index);
    bool ok = vkt_facts_gather(&facts, &source);
    if (ok)
        print(out, index, &facts);
    vkt_facts_free(&facts);
    return ok || vkt_fail(error, VKT_CANNOT_REPLAY, "device %" PRIu32 " does not answer", index);
}

static int show_devices(void *context, vkt_error *error)
{
    const vkt_arguments *arguments = context;
    FILE *out = vkt_result_stream_open();
    vkt_gpus *gpus = vkt_gpus_open(NULL, error);
    if (!gpus)
        return vkt_result_stream_close(out, error->status, error);
    const char *choice = vkt_arguments_text(arguments, "profile");
    bool json = vkt_arguments_flag(arguments, "json");
    uint32_t index = 0;
    if (!choice) {
        while (index < gpus->count && show(out, gpus, index, json ? print_json : print_text, error))
            index++;
        if (json && index)
            fputs("\n]\n", out);
    } else if (vkt_gpus_choose(gpus, choice, NULL, &index, error)) {
        show(out, gpus, index, print_profile, error);
    }
    vkt_gpus_close(gpus);
    return vkt_result_stream_close(out, error->status, error);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    return vkt_supervise(show_devices, (void *)arguments, 0, error);
}

const vkt_cli_command vkt_cli_devices = {
    .name = "devices",
    .operands = "",
    .summary = "List the devices that can replay",
    .description =
        "Lists the Vulkan devices of this machine, with the numbers and names that "
        "replay --device takes.\n\n"
        "A profile describes one device. With it, replay --check --target tells on any machine "
        "whether that device can replay a trace, and capture --target makes a trace that it can.",
    .options =
        (const vkt_option[]){
            {"json", 0, NULL, "Print the list as JSON"},
            {"profile", 0, "N|NAME", "Print this device as a Vulkan Profiles JSON file"},
            {0},
        },
    .run = run,
};
