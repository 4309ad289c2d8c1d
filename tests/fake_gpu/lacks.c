/* What VKT_FAKE_GPU_LACKS takes away from the driver. README.md gives its form. */
#include "tests/fake_gpu/fake.h"

#include <fnmatch.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

/* A 32-bit member of a feature or property struct. Those of Vulkan 1.0 count from the start of
 * VkPhysicalDeviceFeatures or VkPhysicalDeviceLimits. */
static const struct member {
    const char *name;
    VkStructureType stype;
    size_t offset;
    bool is_feature;
} members[] = {
#include "members.inc"
};

/* Whether a word of the variable matches `name`. `value`, unless NULL, asks for a word with one. */
static bool find_word(const char *name, const char **value)
{
    const char *word = getenv("VKT_FAKE_GPU_LACKS");
    while (word && *(word += strspn(word, " "))) {
        size_t length = strcspn(word, " =");
        char pattern[128];
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, word);
        if ((word[length] == '=') == (value != NULL) && !fnmatch(pattern, name, 0)) {
            if (value)
                *value = word + length + 1;
            return true;
        }
        word += strcspn(word, " ");
    }
    return false;
}

bool fake_lacks(const char *name)
{
    return find_word(name, NULL);
}

bool fake_lacks_format(VkFormat format)
{
    static const char *const names[] = {
#include "formats.inc"
    };
    return (size_t)format < VKT_COUNT(names) && fake_lacks(names[format]);
}

static void reduce(VkStructureType stype, void *value)
{
    for (const struct member *member = members; member < members + VKT_COUNT(members); member++) {
        const char *number;
        if (member->stype != stype)
            continue;
        uint32_t *at = (uint32_t *)((char *)value + member->offset);
        if (member->is_feature && fake_lacks(member->name))
            *at = VK_FALSE;
        else if (!member->is_feature && find_word(member->name, &number))
            *at = (uint32_t)strtoul(number, NULL, 0);
    }
}

static void reduce_chain(void *chain)
{
    for (VkBaseOutStructure *link = chain; link; link = link->pNext)
        reduce(link->sType, link);
}

void fake_reduce_properties(VkPhysicalDeviceProperties *properties, void *chain)
{
    const char *version;
    if (find_word("apiVersion", &version))
        properties->apiVersion = VKT_MIN(
            properties->apiVersion, VK_MAKE_API_VERSION(0, 1, strtoul(version + 2, NULL, 10), 0));
    reduce(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties->limits);
    reduce_chain(chain);
}

static void check_features(VkStructureType stype, const void *value)
{
    for (const struct member *member = members; member < members + VKT_COUNT(members); member++)
        if (member->stype == stype && member->is_feature &&
            *(const VkBool32 *)((const char *)value + member->offset))
            REQUIRE(!fake_lacks(member->name), "the feature %s is not supported", member->name);
}

void fake_check_enabled(const VkDeviceCreateInfo *info)
{
    const VkStructureType core = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        REQUIRE(!fake_lacks(info->ppEnabledExtensionNames[i]), "%s is not supported",
                info->ppEnabledExtensionNames[i]);
    if (info->pEnabledFeatures)
        check_features(core, info->pEnabledFeatures);
    for (const VkBaseInStructure *link = info->pNext; link; link = link->pNext)
        check_features(link->sType, link->sType == core ? link + 1 : link);
}

static void hook_vkGetPhysicalDeviceFeatures(VkPhysicalDevice physical,
                                             VkPhysicalDeviceFeatures *features)
{
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceFeatures)(physical, features);
    reduce(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, features);
}

static void hook_vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physical,
                                              VkPhysicalDeviceFeatures2 *features)
{
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceFeatures2)(physical, features);
    reduce(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features->features);
    fake_offer_capture_replay(features->pNext);
    fake_ray_tracing_features(features->pNext);
    reduce_chain(features->pNext);
}

static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical,
                                                          const char *layer, uint32_t *count,
                                                          VkExtensionProperties *extensions)
{
    PFN_vkEnumerateDeviceExtensionProperties enumerate =
        BELOW_INSTANCE(physical, vkEnumerateDeviceExtensionProperties);
    uint32_t total = 0, kept = 0, room = extensions ? *count : UINT32_MAX;
    VkResult result = enumerate(physical, layer, &total, NULL);
    if (result != VK_SUCCESS)
        return result;
    VkExtensionProperties *all = vkt_alloc(total + 1, sizeof *all);
    enumerate(physical, layer, &total, all);
    for (uint32_t i = 0; i < total; i++)
        if (!fake_lacks(all[i].extensionName))
            all[kept++] = all[i];
    *count = VKT_MIN(kept, room);
    if (extensions)
        memcpy(extensions, all, *count * sizeof *all);
    free(all);
    return kept > room ? VK_INCOMPLETE : VK_SUCCESS;
}

const layer_hook fake_lack_hooks[] = {
    LAYER_HOOK(vkGetPhysicalDeviceFeatures),
    LAYER_HOOK(vkGetPhysicalDeviceFeatures2),
    LAYER_HOOK(vkEnumerateDeviceExtensionProperties),
    {NULL},
};
