#include "capture/target.h"

#include "capture/hooks.h"
#include "capture/settings.h"
#include "model/device/facts_file.h"
#include "model/device/narrow.h"

#include <pthread.h>

static vkt_facts facts;
static bool has_facts;

static void load_facts(void)
{
    const char *path = secure_getenv(VKT_ENV_TARGET);
    if (!path || !*path)
        return;
    vkt_error error = {0};
    has_facts = vkt_facts_load(&facts, path, &error);
    if (has_facts)
        return;
    vkt_layer_say("--target is ignored in this process: %s", error.message);
    vkt_facts_free(&facts);
}

static bool has_target(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_facts);
    return has_facts;
}

bool vkt_target_has_extension(const char *name)
{
    return !has_target() || vkt_narrow_keeps_extension(name, &facts);
}

static void narrow_image(VkResult *result, VkImageCreateInfo info, VkImageFormatProperties *limits)
{
    if (*result == VK_SUCCESS && !vkt_narrow_image_limits(&info, limits, &facts))
        *result = VK_ERROR_FORMAT_NOT_SUPPORTED;
}

static void narrow_image_query(vkt_args_vkGetPhysicalDeviceImageFormatProperties *args)
{
    narrow_image(&args->result,
                 (VkImageCreateInfo){.flags = args->flags,
                                     .imageType = args->type,
                                     .format = args->format,
                                     .tiling = args->tiling,
                                     .usage = args->usage},
                 args->pImageFormatProperties);
}

static void narrow_image_query2(vkt_args_vkGetPhysicalDeviceImageFormatProperties2 *args)
{
    const VkPhysicalDeviceImageFormatInfo2 *info = args->pImageFormatInfo;
    narrow_image(&args->result,
                 (VkImageCreateInfo){.flags = info->flags,
                                     .imageType = info->type,
                                     .format = info->format,
                                     .tiling = info->tiling,
                                     .usage = info->usage},
                 &args->pImageFormatProperties->imageFormatProperties);
}

#define QUERY(name) VKT_CMD_vkGetPhysicalDevice##name
#define ARGS(name) VKT_ARGS(call, vkGetPhysicalDevice##name)

void vkt_target_narrow(vkt_call *call)
{
    if (!has_target())
        return;
    switch (call->command) {
    case QUERY(Features):
        vkt_narrow_features(ARGS(Features)->pFeatures, NULL, &facts);
        break;
    case QUERY(Features2):
        vkt_narrow_features(&ARGS(Features2)->pFeatures->features,
                            ARGS(Features2)->pFeatures->pNext, &facts);
        break;
    case QUERY(Properties):
        vkt_narrow_properties(ARGS(Properties)->pProperties, NULL, &facts);
        break;
    case QUERY(Properties2):
        vkt_narrow_properties(&ARGS(Properties2)->pProperties->properties,
                              ARGS(Properties2)->pProperties->pNext, &facts);
        break;
    case QUERY(FormatProperties):
        vkt_narrow_format(ARGS(FormatProperties)->format, ARGS(FormatProperties)->pFormatProperties,
                          NULL, &facts);
        break;
    case QUERY(FormatProperties2):
        vkt_narrow_format(ARGS(FormatProperties2)->format,
                          &ARGS(FormatProperties2)->pFormatProperties->formatProperties,
                          ARGS(FormatProperties2)->pFormatProperties->pNext, &facts);
        break;
    case QUERY(ImageFormatProperties):
        narrow_image_query(call->args);
        break;
    case QUERY(ImageFormatProperties2):
        narrow_image_query2(call->args);
        break;
    default:
        break;
    }
}

static void invoke_and_narrow(vkt_call *call)
{
    vkt_call_invoke(call);
    vkt_target_narrow(call);
}

/* hiding.c hooks the other queries, and calls vkt_target_narrow. */
static const vkt_hook hooks[] = {
    {QUERY(Features), .invoke = invoke_and_narrow},
    {QUERY(FormatProperties), .invoke = invoke_and_narrow},
    {QUERY(FormatProperties2), .invoke = invoke_and_narrow},
    {QUERY(ImageFormatProperties), .invoke = invoke_and_narrow},
    {QUERY(ImageFormatProperties2), .invoke = invoke_and_narrow},
    {0},
};

const vkt_layer_module vkt_target_module = {hooks, NULL};
