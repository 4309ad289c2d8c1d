/* What the program enabled and the target does not have. */
#include "model/device/narrow.h"
#include "replay/preflight/state.h"
#include "replay/preflight/uses.h"

#include <string.h>

/* Replay brings its own instance, and does all presenting by itself. */
static bool belongs_to_replay(const char *origin)
{
    const vkt_extension_info *info = vkt_extension_find(origin);
    return info && (!info->is_for_device || vkt_extension_needs_surface(origin));
}

/* Replay enables that in its place, though it is no promotion. */
static bool has_successor(const vkt_facts *target, const char *origin)
{
    return !strcmp(origin, VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME) &&
           vkt_facts_offer_feature(target, "bufferDeviceAddress");
}

static const char *version_name(uint32_t version)
{
    static const char *const names[] = {"Vulkan 1.1", "Vulkan 1.2", "Vulkan 1.3", "Vulkan 1.4",
                                        "a newer Vulkan"};
    return names[VKT_MIN(VK_API_VERSION_MINOR(version) - 1, VKT_COUNT(names) - 1)];
}

const char *vkt_lacking_origin(const vkt_preflight *preflight, const char *origins)
{
    const vkt_facts *target = preflight->params.target;
    if (vkt_origins_met(origins, vkt_usable_version(target->properties.apiVersion),
                        &target->extensions))
        return NULL;
    const char *lack = NULL;
    for (vkt_name origin; vkt_origins_next(&origins, &origin);) {
        uint32_t version = vkt_origin_version(origin.text);
        const vkt_named_value *extension =
            vkt_names_find(&preflight->enabled.extensions, origin.text);
        if (belongs_to_replay(origin.text) || has_successor(target, origin.text))
            return NULL;
        if (extension && (!lack || strchr(lack, ' '))) /* says more than a version does */
            lack = extension->name;
        else if (!lack && version && version <= preflight->enabled.version)
            lack = version_name(version);
    }
    return lack;
}

const char *vkt_lacking_feature(const vkt_preflight *preflight, const char *feature)
{
    const vkt_named_value *enabled = vkt_names_find(&preflight->enabled.features, feature);
    return enabled && !vkt_facts_offer_feature(preflight->params.target, feature) ? enabled->name
                                                                                  : NULL;
}

bool vkt_preflight_enables(const vkt_preflight *preflight, const char *feature)
{
    return vkt_names_has(&preflight->enabled.features, feature) &&
           vkt_facts_offer_feature(preflight->params.target, feature);
}

static const char *topic_of(const char *lack)
{
    return !strncmp(lack, "VK_", 3) ? "extension" : strchr(lack, ' ') ? "version" : "feature";
}

static const char *introduction_of(const char *lack)
{
    return strcmp(topic_of(lack), "feature") ? "" : "the feature ";
}

void vkt_report_lack(vkt_preflight *preflight, vkt_verdict verdict, const char *lack,
                     const char *user, const char *remedy)
{
    vkt_preflight_say(preflight, verdict, topic_of(lack), lack,
                      "the device lacks %s%s, which %s needs%s%s", introduction_of(lack), lack,
                      user, remedy ? "; " : "", remedy ? remedy : "");
}

void vkt_require_feature(vkt_preflight *preflight, const char *feature, const char *user)
{
    const char *lack = vkt_lacking_feature(preflight, feature);
    if (lack)
        vkt_report_lack(preflight, VKT_VERDICT_OBSTACLE, lack, user, NULL);
}

/* Whether each use of the feature would have been seen. */
static bool is_watched(const char *feature)
{
    for (const vkt_feature_use *use = vkt_feature_uses; use->name; use++)
        if (!strcmp(use->feature, feature))
            return true;
    for (const vkt_member_use *use = vkt_member_uses; use->member; use++)
        if (!strcmp(use->feature, feature))
            return true;
    for (size_t i = 0; i < vkt_spirv_enabler_count; i++)
        if (vkt_spirv_enablers[i].feature && !strcmp(vkt_spirv_enablers[i].feature, feature))
            return true;
    return vkt_starts_with_any(feature, vkt_judged_features);
}

static void report_dropped(vkt_preflight *preflight, const char *lack, bool is_surely_unused)
{
    /* That one use was adapted says nothing of those that no call shows. */
    uint64_t verdicts = vkt_names_get(&preflight->verdicts, lack, 0);
    if (is_surely_unused ? verdicts : verdicts >> VKT_VERDICT_CAUTION)
        return;
    vkt_preflight_add(preflight, is_surely_unused ? VKT_VERDICT_ADAPTATION : VKT_VERDICT_CAUTION,
                      topic_of(lack), lack, &preflight->first_device,
                      is_surely_unused ? "%s%s is left out: the trace does not use it"
                                       : "%s%s is left out: a trace does not show whether the "
                                         "program relied on it",
                      introduction_of(lack), lack);
}

static bool has_reported_feature(const vkt_preflight *preflight, const char *extension)
{
    for (size_t i = 0; i < vkt_feature_struct_count; i++) {
        const vkt_type *type = vkt_struct_find(vkt_feature_structs[i]);
        const char *lack = type ? vkt_lacking_origin(preflight, type->origins) : NULL;
        for (uint32_t j = 0; lack && !strcmp(lack, extension) && j < type->count; j++)
            if (vkt_names_has(&preflight->verdicts, type->members[j].name))
                return true;
    }
    return false;
}

static void report_extension(vkt_preflight *preflight, const char *name)
{
    const vkt_facts *target = preflight->params.target;
    if (belongs_to_replay(name) || vkt_names_has(&target->extensions, name))
        return;
    if (!vkt_narrow_keeps_extension(name, target)) {
        if (!has_reported_feature(preflight, name))
            report_dropped(preflight, name, !vkt_starts_with_any(name, vkt_invisible_uses));
        return;
    }
    const char *successor = vkt_extension_find(name)->promoted_to;
    uint32_t version = vkt_origin_version(successor);
    vkt_preflight_add(preflight, VKT_VERDICT_ADAPTATION, "extension", name,
                      &preflight->first_device, "%s is replaced by %s", name,
                      version ? version_name(version) : successor);
}

static void report_feature(vkt_preflight *preflight, const char *name)
{
    const vkt_type *home = vkt_feature_home(name);
    if (!home || !vkt_lacking_feature(preflight, name))
        return;
    bool is_invisible = vkt_starts_with_any(name, vkt_invisible_uses);
    vkt_name origin;
    const char *origins = home->origins;
    bool presents = vkt_origins_next(&origins, &origin) && vkt_extension_needs_surface(origin.text);
    /* What goes with a whole extension is told of with it. */
    if (is_invisible || !(presents || vkt_lacking_origin(preflight, home->origins)))
        report_dropped(preflight, name, !is_invisible && is_watched(name));
}

void vkt_report_unused(vkt_preflight *preflight)
{
    VKT_EACH (feature, preflight->enabled.features)
        report_feature(preflight, feature->name);
    VKT_EACH (extension, preflight->enabled.extensions)
        report_extension(preflight, extension->name);

    uint32_t version = vkt_usable_version(preflight->params.target->properties.apiVersion);
    if (preflight->enabled.version > version)
        vkt_preflight_add(preflight, VKT_VERDICT_ADAPTATION, "version", "Vulkan",
                          &preflight->first_device,
                          "the program asked for %s, and runs on Vulkan 1.%u with extensions",
                          version_name(preflight->enabled.version), VK_API_VERSION_MINOR(version));
}
