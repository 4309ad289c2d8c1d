/* What shaders need: their SPIR-V version, capabilities and extensions, and their workgroups. */
#include "replay/preflight/spirv.h"
#include "replay/preflight/state.h"

#include <string.h>

/* The extension, version, feature or property that gave the program this way, and that the target
 * lacks; "" where the program did not have it either; NULL where the target has it. */
static const char *lack_of(const vkt_preflight *preflight, const vkt_spirv_enabler *way)
{
    const vkt_facts *target = preflight->params.target;
    const char *lack;
    if (way->origin) {
        if (vkt_origins_met(way->origin, vkt_usable_version(target->properties.apiVersion),
                            &target->extensions))
            return NULL;
        lack = vkt_lacking_origin(preflight, way->origin);
    } else if (way->feature) {
        if (vkt_facts_offer_feature(target, way->feature))
            return NULL;
        lack = vkt_lacking_feature(preflight, way->feature);
    } else {
        if (vkt_names_get(&target->values, way->property, target->partial ? way->bits : 0) &
            way->bits)
            return NULL;
        lack = vkt_names_get(&preflight->captured->values, way->property, 0) & way->bits
                   ? way->property
                   : NULL;
    }
    return lack ? lack : "";
}

static void check_name(vkt_preflight *preflight, const char *name)
{
    const vkt_spirv_enabler *lost = NULL;
    const char *lack = NULL;
    for (size_t i = 0; i < vkt_spirv_enabler_count; i++) {
        if (strcmp(vkt_spirv_enablers[i].name, name) != 0)
            continue;
        const char *own = lack_of(preflight, &vkt_spirv_enablers[i]);
        if (!own)
            return;
        if (*own && !lost) {
            lost = &vkt_spirv_enablers[i];
            lack = own;
        }
    }
    if (!lost)
        return;
    char *user = vkt_sprintf("a shader's %s %s",
                             strncmp(name, "SPV_", 4) ? "capability" : "extension", name);
    if (lost->property)
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "limit", name,
                          "the device's %s does not allow %s", lack, user);
    else
        vkt_report_lack(preflight, VKT_VERDICT_OBSTACLE, lack, user, NULL);
    free(user);
}

/* "Versions and Formats" of the SPIR-V environment: the newest minor version of SPIR-V. */
static uint32_t newest_spirv(const vkt_facts *facts)
{
    static const uint32_t minors[] = {0, 3, 5, 6};
    uint32_t vulkan = VK_API_VERSION_MINOR(facts->properties.apiVersion);
    uint32_t minor = minors[VKT_MIN(vulkan, VKT_COUNT(minors) - 1)];
    return vkt_names_has(&facts->extensions, VK_KHR_SPIRV_1_4_EXTENSION_NAME) ? VKT_MAX(minor, 4)
                                                                              : minor;
}

static vkt_workgroup check_code(vkt_preflight *preflight, const uint32_t *code, size_t size)
{
    vkt_spirv_needs needs = vkt_spirv_read(code, size / sizeof *code);
    uint32_t minor = needs.version >> 8 & 0xFF, newest = newest_spirv(preflight->params.target);
    if (minor > newest && newest != newest_spirv(preflight->captured))
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "version", "SPIR-V",
                          "a shader is SPIR-V 1.%u, but the device reads at most 1.%u", minor,
                          newest);
    VKT_EACH (name, needs.names)
        check_name(preflight, *name);
    /* Drivers that lack these often index such arrays rightly all the same. */
    VKT_EACH (feature, needs.indexings)
        if (vkt_lacking_feature(preflight, *feature))
            vkt_report_lack(preflight, VKT_VERDICT_CAUTION, *feature, "a shader's array index",
                            "it may pick the wrong descriptor");
    vkt_spirv_needs_free(&needs);
    return needs.workgroup;
}

static void check_workgroup(vkt_preflight *preflight, const vkt_workgroup *workgroup,
                            const VkSpecializationInfo *specialization)
{
    uint64_t invocations = 1;
    for (uint32_t i = 0; i < VKT_COUNT(workgroup->size); i++) {
        uint32_t size = vkt_spirv_specialize(workgroup->size[i], specialization);
        vkt_check_limit_element(preflight, "maxComputeWorkGroupSize", i, size);
        invocations = VKT_MIN(invocations * size, UINT32_MAX);
    }
    vkt_check_limit(preflight, "maxComputeWorkGroupInvocations", invocations);
    vkt_check_limit(preflight, "maxComputeSharedMemorySize", workgroup->shared_bytes);
}

static void inspect_module(vkt_preflight *preflight, const vkt_visit *visit)
{
    const vkt_args_vkCreateShaderModule *args = visit->value;
    vkt_workgroup workgroup =
        check_code(preflight, args->pCreateInfo->pCode, args->pCreateInfo->codeSize);
    uint64_t id = VKT_ID(*args->pShaderModule);
    if (workgroup.size[0].value && id && !vkt_map_get(&preflight->shaders, id))
        vkt_map_put(&preflight->shaders, id, vkt_memdup(&workgroup, sizeof workgroup));
}

static void forget_module(vkt_preflight *preflight, const vkt_visit *visit)
{
    const vkt_args_vkDestroyShaderModule *args = visit->value;
    free(vkt_map_remove(&preflight->shaders, VKT_ID(args->shaderModule)));
}

static void inspect_stage(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineShaderStageCreateInfo *stage = visit->value;
    const VkShaderModuleCreateInfo *chained =
        vkt_chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    const vkt_workgroup *known = vkt_map_get(&preflight->shaders, VKT_ID(stage->module));
    vkt_workgroup workgroup = known ? *known : (vkt_workgroup){0};
    if (chained)
        workgroup = check_code(preflight, chained->pCode, chained->codeSize);
    if (stage->stage == VK_SHADER_STAGE_COMPUTE_BIT)
        check_workgroup(preflight, &workgroup, stage->pSpecializationInfo);
}

#ifdef VK_EXT_shader_object
static void inspect_shader_object(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkShaderCreateInfoEXT *info = visit->value;
    if (info->codeType != VK_SHADER_CODE_TYPE_SPIRV_EXT) {
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "version", "shader binary",
                          "a shader is in the binary form of another driver");
        return;
    }
    uint32_t *aligned = vkt_memdup(info->pCode, info->codeSize);
    vkt_workgroup workgroup = check_code(preflight, aligned, info->codeSize);
    check_workgroup(preflight, &workgroup, info->pSpecializationInfo);
    free(aligned);
}
#endif

const vkt_inspection vkt_shader_inspections[] = {
    {"vkCreateShaderModule", inspect_module},
    {"vkDestroyShaderModule", forget_module},
    {"VkPipelineShaderStageCreateInfo", inspect_stage},
#ifdef VK_EXT_shader_object
    {"VkShaderCreateInfo", inspect_shader_object},
#endif
    {0},
};
