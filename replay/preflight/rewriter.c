/* Walks a call's arguments for what the target lacks, and mends what it can.
 *
 * What to do with each type, member and command is worked out once, at first sight. Whatever cannot
 * hold anything lacking is then not walked, and mostly not even decoded. */
#include "replay/preflight/state.h"
#include "replay/preflight/uses.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define DYNAMIC_STATE "VK_DYNAMIC_STATE_"

/* An enumerant or flag that the target lacks. */
typedef struct value_plan {
    const vkt_enumerant *enumerant;
    const char *lack; /* NULL for a format that is substituted */
    vkt_verdict verdict;
    int64_t replacement;
} value_plan;

typedef struct member_plan {
    const vkt_member_use *use;
    const vkt_member_limit *limit;
    double most;
} member_plan;

typedef struct type_plan {
    bool matters; /* something in it, or under it, needs a look */
    const char *lack;
    value_plan *values;
    uint32_t value_count;
    member_plan *members; /* for each member; NULL where none has anything */
    vkt_inspector *inspectors[2];
} type_plan;

typedef struct command_plan {
    bool is_ready, matters;
    const char *lack;
} command_plan;

struct vkt_rewriter {
    vkt_preflight *preflight;
    vkt_arena arena;
    vkt_map types;
    command_plan commands[VKT_COMMAND_LIMIT];
    bool changed;
};

static bool starts_with(const char *name, const char *prefix)
{
    return !strncmp(name, prefix, strlen(prefix));
}

/* Whether "PolygonMode" spells "POLYGON_MODE_EXT". */
static bool spells(const char *camel, const char *upper)
{
    for (; *camel; camel++, upper++) {
        upper += *upper == '_';
        if (toupper((unsigned char)*camel) != *upper)
            return false;
    }
    return vkt_has_stem(upper, "");
}

/* VK_EXT_extended_dynamic_state2 and 3 have a feature named after each state. */
static const char *lacking_dynamic_state(const vkt_preflight *preflight, const char *name)
{
    static const char family[] = "extendedDynamicState";
    if (!starts_with(name, DYNAMIC_STATE))
        return NULL;
    VKT_EACH (feature, preflight->enabled.features)
        if (starts_with(feature->name, family) && feature->name[strlen(family)] &&
            spells(feature->name + strlen(family) + 1, name + strlen(DYNAMIC_STATE)))
            return vkt_lacking_feature(preflight, feature->name);
    return NULL;
}

static const char *lack_of(const vkt_preflight *preflight, const char *name, const char *origins)
{
    const char *lack = vkt_lacking_origin(preflight, origins);
    for (const vkt_feature_use *use = vkt_feature_uses; !lack && use->name; use++)
        if (vkt_has_stem(name, use->name))
            lack = vkt_lacking_feature(preflight, use->feature);
    return lack ? lack : lacking_dynamic_state(preflight, name);
}

static bool is_about_push_descriptors(const char *name)
{
    return strstr(name, "PUSH_DESCRIPTOR") || strstr(name, "PushDescriptor");
}

static void choose_remedy(value_plan *plan, const vkt_type *type)
{
    const char *name = plan->enumerant->name;
    plan->verdict = VKT_VERDICT_OBSTACLE;
    for (const char *const *prefix = vkt_permissive_flags; *prefix; prefix++)
        if (starts_with(name, *prefix))
            plan->verdict = VKT_VERDICT_ADAPTATION;
    if (type->kind == VKT_KIND_FLAGS && vkt_is_dispensable(plan->lack))
        plan->verdict = VKT_VERDICT_ADAPTATION;
    for (const vkt_stand_in *row = vkt_stand_ins; row->name; row++)
        if (vkt_has_stem(name, row->name)) {
            plan->verdict = row->verdict;
            plan->replacement = row->replacement;
        }
}

static void plan_values(vkt_rewriter *rewriter, const vkt_type *type, type_plan *plan)
{
    plan->values = vkt_arena_alloc(&rewriter->arena, type->count, sizeof *plan->values);
    for (const vkt_enumerant *one = type->enumerants; one < type->enumerants + type->count; one++) {
        if (one > type->enumerants && one[-1].value == one->value)
            continue; /* an alias, whose origins the first name has too */
        value_plan value = {one, lack_of(rewriter->preflight, one->name, one->origins)};
        bool is_one_value = type->kind == VKT_KIND_ENUM || __builtin_popcountll(one->value) == 1;
        if (value.lack && is_one_value && !is_about_push_descriptors(one->name))
            choose_remedy(&value, type);
        else if (type == &vkt_type_VkFormat &&
                 vkt_preflight_format(rewriter->preflight, one->value) != one->value)
            value.replacement = vkt_preflight_format(rewriter->preflight, one->value);
        else
            continue;
        plan->values[plan->value_count++] = value;
    }
    plan->matters = plan->value_count;
}

static double number_at(const vkt_type *type, const void *address)
{
    return type->kind == VKT_KIND_FLOAT ? fabsf(*(const float *)address)
                                        : (double)vkt_value_load(type, address);
}

static member_plan plan_member(const vkt_preflight *preflight, const vkt_type *parent,
                               const vkt_member *member)
{
    member_plan plan = {0};
    for (const vkt_member_use *row = vkt_member_uses; row->member && !plan.use; row++)
        if (!strcmp(row->member, member->name) && strstr(parent->name, row->parent) &&
            vkt_lacking_feature(preflight, row->feature))
            plan.use = row;
    for (const vkt_member_limit *row = vkt_member_limits; row->member; row++) {
        if (strcmp(row->member, member->name) != 0 || !strstr(parent->name, row->parent))
            continue;
        double captured = vkt_limit_named(preflight->captured, row->limit, row->element);
        plan.most = vkt_limit_named(preflight->params.target, row->limit, row->element);
        if (plan.most > 0 && (plan.most < captured || captured == 0))
            plan.limit = row;
    }
    return plan;
}

static void plan_inspectors(const vkt_type *type, type_plan *plan)
{
    static const vkt_inspection *const lists[] = {vkt_descriptor_inspections,
                                                  vkt_pipeline_inspections, vkt_format_inspections,
                                                  vkt_shader_inspections};
    size_t count = 0;
    for (size_t i = 0; i < VKT_COUNT(lists); i++)
        for (const vkt_inspection *row = lists[i]; row->name; row++)
            if (vkt_has_stem(type->name, row->name) && count < VKT_COUNT(plan->inspectors))
                plan->inspectors[count++] = row->inspect;
}

static const type_plan *plan_of(vkt_rewriter *rewriter, const vkt_type *type);

static void plan_struct(vkt_rewriter *rewriter, const vkt_type *type, type_plan *plan)
{
    if (type->stype != VK_STRUCTURE_TYPE_MAX_ENUM)
        plan->lack = lack_of(rewriter->preflight, type->name, type->origins);
    plan_inspectors(type, plan);
    plan->matters = plan->lack || plan->inspectors[0];
    for (uint32_t i = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        member_plan own = plan_member(rewriter->preflight, type, member);
        if (own.use || own.limit) {
            if (!plan->members)
                plan->members = vkt_arena_alloc(&rewriter->arena, type->count, sizeof own);
            plan->members[i] = own;
        }
        if (plan->members || member->shape == VKT_SHAPE_CHAIN ||
            (member->type && member->shape != VKT_SHAPE_STYPE &&
             plan_of(rewriter, member->type)->matters))
            plan->matters = true;
    }
}

static const type_plan *plan_of(vkt_rewriter *rewriter, const vkt_type *type)
{
    type_plan *plan = vkt_map_get(&rewriter->types, (uintptr_t)type);
    if (plan)
        return plan;
    plan = vkt_arena_alloc(&rewriter->arena, 1, sizeof *plan);
    vkt_map_put(&rewriter->types, (uintptr_t)type, plan);
    if (type->kind == VKT_KIND_ENUM || type->kind == VKT_KIND_FLAGS)
        plan_values(rewriter, type, plan);
    else if (type->kind == VKT_KIND_STRUCT)
        plan_struct(rewriter, type, plan);
    return plan;
}

/* A command is lacking where each of its names is. */
static const char *lacking_command(const vkt_preflight *preflight, vkt_command command)
{
    const vkt_facts *target = preflight->params.target;
    const char *lack = NULL;
    for (const vkt_command_info *row = vkt_commands; row < vkt_commands + VKT_COMMAND_LIMIT;
         row++) {
        if (!row->name || row->command != command || !*row->origins)
            continue;
        if (vkt_origins_met(row->origins, vkt_usable_version(target->properties.apiVersion),
                            &target->extensions)) {
            lack = NULL;
            break;
        }
        const char *own = vkt_lacking_origin(preflight, row->origins);
        lack = own ? own : lack;
    }
    if (is_about_push_descriptors(vkt_commands[command].name) && !lack &&
        vkt_preflight_emulates_push_descriptors(preflight))
        return VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME;
    return lack ? lack : lack_of(preflight, vkt_commands[command].name, NULL);
}

bool vkt_rewriter_concerns(vkt_rewriter *rewriter, vkt_command command)
{
    command_plan *plan = &rewriter->commands[command];
    if (!plan->is_ready && vkt_commands[command].flags & VKT_ON_DEVICE &&
        !(vkt_commands[command].flags & VKT_IS_NOTE)) {
        plan->lack = lacking_command(rewriter->preflight, command);
        plan->matters = plan->lack || plan_of(rewriter, vkt_args_types[command])->matters;
    }
    plan->is_ready = true;
    return plan->matters;
}

/* A mask loses no dependency where a stage that does not exist gives way to a wider one. */
static int64_t wider_stage(const vkt_visit *visit)
{
    if (starts_with(visit->parent_type->name, "VkSubpassDependency"))
        return VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    return strstr(visit->member->name, "Mask") ? VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
                                               : VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;
}

/* Returns what to put in its place. */
static int64_t mend_value(vkt_rewriter *rewriter, const vkt_visit *visit, const value_plan *plan)
{
    const vkt_enumerant *lacking = plan->enumerant;
    if (!plan->lack) {
        vkt_report_substitution(rewriter->preflight, lacking->value);
        return plan->replacement;
    }
    /* A shader's own stage is no mere permission. */
    bool is_stage = starts_with(lacking->name, "VK_SHADER_STAGE_");
    if (plan->verdict == VKT_VERDICT_OBSTACLE ||
        (is_stage && !strcmp(visit->member->name, "stage"))) {
        vkt_report_lack(rewriter->preflight, VKT_VERDICT_OBSTACLE, plan->lack, lacking->name, NULL);
        return lacking->value;
    }
    int64_t replacement =
        starts_with(lacking->name, "VK_PIPELINE_STAGE_") ? wider_stage(visit) : plan->replacement;
    char remedy[sizeof(vkt_name) + 16] = "the flag is left out";
    if (replacement || visit->type->kind == VKT_KIND_ENUM)
        snprintf(remedy, sizeof remedy, "%s stands in",
                 vkt_enum_name(visit->type, replacement).text);
    vkt_report_lack(rewriter->preflight, plan->verdict, plan->lack, lacking->name, remedy);
    return replacement;
}

/* VK_SHADER_STAGE_ALL and its like are valid on every device. */
static bool is_catch_all(const vkt_type *type, uint64_t flags)
{
    return __builtin_popcountll(flags) > 1 &&
           (flags == VK_SHADER_STAGE_ALL || vkt_enumerant_find(type, (int64_t)flags));
}

static void mend_values(vkt_rewriter *rewriter, const vkt_visit *visit, const type_plan *plan)
{
    uint64_t old = vkt_value_load(visit->type, visit->value), mended = old;
    bool is_flags = visit->type->kind == VKT_KIND_FLAGS;
    for (const value_plan *value = plan->values; value < plan->values + plan->value_count;
         value++) {
        uint64_t lacking = (uint64_t)value->enumerant->value;
        if (is_flags ? old & lacking && !is_catch_all(visit->type, old) : old == lacking)
            mended = (is_flags ? mended & ~lacking : 0) | mend_value(rewriter, visit, value);
    }
    vkt_value_store(visit->type, visit->value, mended);
    rewriter->changed |= mended != old;
}

static void check_member_use(vkt_rewriter *rewriter, const vkt_visit *visit,
                             const vkt_member_use *use)
{
    double number = number_at(visit->type, visit->value);
    if (use->test == VKT_IF_SET    ? number == 0
        : use->test == VKT_IF_ZERO ? number != 0
                                   : number <= 1)
        return;
    char user[128];
    snprintf(user, sizeof user, "%s = %g", use->member, number);
    vkt_report_lack(rewriter->preflight,
                    use->is_cleared ? VKT_VERDICT_CAUTION : VKT_VERDICT_OBSTACLE, use->feature,
                    user, use->is_cleared ? "0 stands in" : NULL);
    if (use->is_cleared) {
        memset(visit->value, 0, visit->type->size);
        rewriter->changed = true;
    }
}

static void check_member_limit(vkt_rewriter *rewriter, const vkt_visit *visit,
                               const member_plan *plan)
{
    const vkt_member_limit *limit = plan->limit;
    double number = number_at(visit->type, visit->value);
    if (number + (limit->bound == VKT_BELOW) <= plan->most)
        return;
    bool is_clamped = limit->bound == VKT_CLAMPED;
    vkt_preflight_say(rewriter->preflight, is_clamped ? VKT_VERDICT_CAUTION : VKT_VERDICT_OBSTACLE,
                      "limit", limit->limit, "%s is %.10g, but the device's %s is %.10g%s",
                      limit->member, number, limit->limit, plan->most,
                      is_clamped ? ", which stands in" : "");
    if (is_clamped) {
        *(float *)visit->value = copysignf((float)plan->most, *(float *)visit->value);
        rewriter->changed = true;
    }
}

static bool is_idle(const vkt_type *type, const void *link)
{
    const vkt_idle_struct *row = vkt_idle_structs;
    while (row->name && !vkt_has_stem(type->name, row->name))
        row++;
    for (size_t i = 0; i < VKT_COUNT(row->members) && row->members[i]; i++) {
        const vkt_member *member = vkt_member_named(type, row->members[i]);
        if (number_at(member->type, (const char *)link + member->offset) != 0)
            return false;
    }
    return row->name;
}

/* Moves the value of `link` into the struct at the head of its chain, where it fits there. */
static bool fold(const vkt_type *type, const void *link, const vkt_visit *head)
{
    const vkt_folded_struct *row = vkt_folded_structs;
    while (row->name && !vkt_has_stem(type->name, row->name))
        row++;
    const vkt_member *narrow = row->name ? vkt_member_named(head->type, row->member) : NULL;
    if (!narrow)
        return false;
    const vkt_member *wide = vkt_member_named(type, row->member);
    uint64_t value = vkt_value_load(wide->type, (const char *)link + wide->offset);
    if (value <= INT32_MAX)
        vkt_value_store(narrow->type, (char *)head->value + narrow->offset, value);
    return value <= INT32_MAX;
}

/* Unlinks the lacking structs that can be done without. The walk reports those that stay. */
static void prune_chain(vkt_rewriter *rewriter, const vkt_visit *head)
{
    for (VkBaseOutStructure *last = head->value; last->pNext;) {
        VkBaseOutStructure *link = last->pNext;
        const vkt_type *type = vkt_struct_find(link->sType);
        const char *lack = type ? plan_of(rewriter, type)->lack : NULL, *remedy = NULL;
        if (lack && (vkt_is_dispensable(lack) || is_idle(type, link)))
            remedy = "it changes nothing here, and is left out";
        else if (lack && fold(type, link, head))
            remedy = "its flags are given the older way";
        if (!remedy) {
            last = link;
            continue;
        }
        vkt_report_lack(rewriter->preflight, VKT_VERDICT_ADAPTATION, lack, type->name, remedy);
        last->pNext = link->pNext;
        rewriter->changed = true;
    }
}

static void inspect(vkt_rewriter *rewriter, const vkt_visit *visit, const type_plan *plan)
{
    for (size_t i = 0; rewriter->preflight->record && i < VKT_COUNT(plan->inspectors); i++)
        if (plan->inspectors[i])
            plan->inspectors[i](rewriter->preflight, visit);
}

static bool visit_value(void *context, const vkt_visit *visit)
{
    vkt_rewriter *rewriter = context;
    if (visit->is_output)
        return false;
    const member_plan *members =
        visit->member ? plan_of(rewriter, visit->parent_type)->members : NULL;
    if (members) {
        const member_plan *own = &members[visit->member - visit->parent_type->members];
        if (own->use)
            check_member_use(rewriter, visit, own->use);
        if (own->limit)
            check_member_limit(rewriter, visit, own);
    }
    const type_plan *plan = plan_of(rewriter, visit->type);
    if (!plan->matters)
        return false;
    if (visit->type->kind != VKT_KIND_STRUCT) {
        mend_values(rewriter, visit, plan);
        return false;
    }
    if (plan->lack && !is_about_push_descriptors(visit->type->name))
        vkt_report_lack(rewriter->preflight, VKT_VERDICT_OBSTACLE, plan->lack, visit->type->name,
                        NULL);
    if (visit->member && visit->type->stype != VK_STRUCTURE_TYPE_MAX_ENUM)
        prune_chain(rewriter, visit);
    inspect(rewriter, visit, plan);
    return true;
}

/* Such a call is idle unless a pipeline declares the state, which is then the obstacle. */
static bool sets_dynamic_state(const char *name)
{
    static const char command[] = "vkCmdSet";
    const vkt_type *states = &vkt_type_VkDynamicState;
    for (uint32_t i = 0; starts_with(name, command) && i < states->count; i++)
        if (spells(name + strlen(command), states->enumerants[i].name + strlen(DYNAMIC_STATE)))
            return true;
    return false;
}

/* Returns whether the call is still to be made. */
static bool mend_command(vkt_preflight *preflight, const vkt_record *record, const char *lack)
{
    const char *name = vkt_commands[record->spelling].name;
    if (is_about_push_descriptors(name)) {
        vkt_report_lack(preflight, VKT_VERDICT_ADAPTATION, lack, name,
                        "ordinary descriptor sets stand in");
        return true;
    }
    bool only_asks = starts_with(name, "vkGet") && !strstr(name, "Address") &&
                     record->command != VKT_CMD_vkGetDeviceQueue2;
    bool is_skipped = only_asks || vkt_is_dispensable(lack) || sets_dynamic_state(name);
    vkt_report_lack(preflight, is_skipped ? VKT_VERDICT_ADAPTATION : VKT_VERDICT_OBSTACLE, lack,
                    name, is_skipped ? "the call is skipped" : NULL);
    return !is_skipped;
}

bool vkt_rewriter_apply(vkt_rewriter *rewriter, vkt_record *record, bool *changed)
{
    *changed = false;
    if (!vkt_rewriter_concerns(rewriter, record->command))
        return true;
    const char *lack = rewriter->commands[record->command].lack;
    if (lack && !mend_command(rewriter->preflight, record, lack)) {
        *changed = true;
        return false;
    }
    const vkt_type *type = vkt_args_types[record->command];
    rewriter->changed = false;
    inspect(rewriter, &(vkt_visit){.type = type, .value = record->args}, plan_of(rewriter, type));
    vkt_walk(type, record->args, visit_value, rewriter);
    *changed = rewriter->changed;
    return true;
}

vkt_rewriter *vkt_rewriter_create(vkt_preflight *preflight)
{
    vkt_rewriter *rewriter = VKT_NEW(vkt_rewriter);
    rewriter->preflight = preflight;
    return rewriter;
}

void vkt_rewriter_destroy(vkt_rewriter *rewriter)
{
    if (!rewriter)
        return;
    vkt_map_free(&rewriter->types);
    vkt_arena_free(&rewriter->arena);
    free(rewriter);
}
