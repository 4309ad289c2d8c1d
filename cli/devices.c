#include "base/text.h"
#include "cli/command.h"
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

static void print_text(uint32_t index, const vkt_facts *facts)
{
    printf("%" PRIu32 ": ", index);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, facts->properties.deviceName);
    printf("\n   %s, Vulkan %s, %s of device memory\n", type_of(facts),
           vkt_version_text(facts->properties.apiVersion).text,
           vkt_text_size(local_memory(facts)).text);
    if (!facts->driver_name[0])
        return;
    fputs("   driver: ", stdout);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, facts->driver_name);
    fputs(facts->driver_info[0] ? ", " : "", stdout);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, facts->driver_info);
    putchar('\n');
}

static void print_json(uint32_t index, const vkt_facts *facts)
{
    const VkPhysicalDeviceProperties *properties = &facts->properties;
    printf("%s\n  {\"index\": %" PRIu32 ", \"name\": ", index ? "," : "[", index);
    vkt_text_write_json(stdout, properties->deviceName);
    printf(", \"type\": \"%s\", \"api_version\": \"%s\", \"driver\": ", type_of(facts),
           vkt_version_text(properties->apiVersion).text);
    vkt_text_write_json(stdout, facts->driver_name);
    fputs(", \"driver_info\": ", stdout);
    vkt_text_write_json(stdout, facts->driver_info);
    printf(", \"vendor_id\": %" PRIu32 ", \"device_id\": %" PRIu32 ", \"device_memory\": %" PRIu64,
           properties->vendorID, properties->deviceID, local_memory(facts));
    printf(", \"memory_types\": %" PRIu32 ", \"queue_families\": %zu}",
           facts->memory.memoryTypeCount, facts->families.count);
}

static void print_profile(uint32_t index, const vkt_facts *facts)
{
    (void)index;
    vkt_profile_write(facts, stdout);
}

static bool show(const vkt_gpus *gpus, uint32_t index, void (*print)(uint32_t, const vkt_facts *),
                 vkt_error *error)
{
    vkt_facts facts = {0};
    vkt_device_source source = vkt_gpus_source(gpus, index);
    bool ok = vkt_facts_gather(&facts, &source);
    if (ok)
        print(index, &facts);
    vkt_facts_free(&facts);
    return ok || vkt_fail(error, VKT_CANNOT_REPLAY, "device %" PRIu32 " does not answer", index);
}

static int show_devices(void *context, vkt_error *error)
{
    const vkt_arguments *arguments = context;
    vkt_gpus *gpus = vkt_gpus_open(NULL, error);
    if (!gpus)
        return error->status;
    const char *choice = vkt_arguments_text(arguments, "profile");
    bool json = vkt_arguments_flag(arguments, "json");
    uint32_t index = 0;
    if (!choice) {
        while (index < gpus->count && show(gpus, index, json ? print_json : print_text, error))
            index++;
        if (json && index)
            puts("\n]");
    } else if (vkt_gpus_choose(gpus, choice, NULL, &index, error)) {
        show(gpus, index, print_profile, error);
    }
    vkt_gpus_close(gpus);
    return error->status;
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
