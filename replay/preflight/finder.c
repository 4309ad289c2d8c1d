/* Walks a call's arguments for what the target lacks.
 *
 * What is lacking in each type, member and command is worked out once, at first sight. Whatever
 * cannot hold anything lacking is then not walked, and mostly not even decoded. */
#include "replay/preflight/state.h"
#include "replay/preflight/uses.h"

#include <string.h>

/* An enumerant or flag that the target lacks. */
typedef struct value_plan {
    const vkt_enumerant *enumerant;
    const char *lack; /* NULL for a format that is substituted */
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
    bool is_ready;
    const char *lack;
} command_plan;

struct vkt_lack_finder {
    vkt_preflight *preflight;
    vkt_arena arena;
    vkt_map types;
    command_plan commands[VKT_COMMAND_LIMIT];

    /* For one call. */
    vkt_lack_handler *cover;
    void *context;
};

static bool starts_with(const char *name, const char *prefix)
{
    return !strncmp(name, prefix, strlen(prefix));
}

/* VK_EXT_extended_dynamic_state2 and 3 have a feature named after each state. */
static const char *lacking_dynamic_state(const vkt_preflight *preflight, const char *name)
{
    static const char family[] = "extendedDynamicState";
    if (!starts_with(name, "VK_DYNAMIC_STATE_"))
        return NULL;
    VKT_EACH (feature, preflight->enabled.features)
        if (starts_with(feature->name, family) && feature->name[strlen(family)] &&
            vkt_spells_dynamic_state(feature->name + strlen(family) + 1, name))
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

const char *vkt_lacking_enumerant(const vkt_preflight *preflight, const vkt_enumerant *enumerant)
{
    return lack_of(preflight, enumerant->name, enumerant->origins);
}

static void plan_values(vkt_lack_finder *finder, const vkt_type *type, type_plan *plan)
{
    plan->values = vkt_arena_alloc(&finder->arena, type->count, sizeof *plan->values);
    for (const vkt_enumerant *one = type->enumerants; one < type->enumerants + type->count; one++) {
        if (one > type->enumerants && one[-1].value == one->value)
            continue; /* an alias, whose origins the first name has too */
        value_plan value = {one, lack_of(finder->preflight, one->name, one->origins)};
        bool is_one_value = type->kind == VKT_KIND_ENUM || __builtin_popcountll(one->value) == 1;
        if (!is_one_value)
            continue;
        if (value.lack || (type == &vkt_type_VkFormat &&
                           vkt_preflight_format(finder->preflight, one->value) != one->value))
            plan->values[plan->value_count++] = value;
    }
    plan->matters = plan->value_count;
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

static const type_plan *plan_of(vkt_lack_finder *finder, const vkt_type *type);

static void plan_struct(vkt_lack_finder *finder, const vkt_type *type, type_plan *plan)
{
    if (type->stype != VK_STRUCTURE_TYPE_MAX_ENUM)
        plan->lack = lack_of(finder->preflight, type->name, type->origins);
    plan_inspectors(type, plan);
    plan->matters = plan->lack || plan->inspectors[0];
    for (uint32_t i = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        member_plan own = plan_member(finder->preflight, type, member);
        if (own.use || own.limit) {
            if (!plan->members)
                plan->members = vkt_arena_alloc(&finder->arena, type->count, sizeof own);
            plan->members[i] = own;
        }
        if (plan->members || member->shape == VKT_SHAPE_CHAIN ||
            (member->type && member->shape != VKT_SHAPE_STYPE &&
             plan_of(finder, member->type)->matters))
            plan->matters = true;
    }
}

static const type_plan *plan_of(vkt_lack_finder *finder, const vkt_type *type)
{
    type_plan *plan = vkt_map_get(&finder->types, (uintptr_t)type);
    if (plan)
        return plan;
    plan = vkt_arena_alloc(&finder->arena, 1, sizeof *plan);
    vkt_map_put(&finder->types, (uintptr_t)type, plan);
    if (type->kind == VKT_KIND_ENUM || type->kind == VKT_KIND_FLAGS)
        plan_values(finder, type, plan);
    else if (type->kind == VKT_KIND_STRUCT)
        plan_struct(finder, type, plan);
    return plan;
}

static bool is_for_device(vkt_command command)
{
    return (vkt_commands[command].flags & (VKT_ON_DEVICE | VKT_IS_NOTE)) == VKT_ON_DEVICE;
}

/* A command is lacking where each of its names is. */
static const char *find_command_lack(const vkt_preflight *preflight, vkt_command command)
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
    return lack ? lack : lack_of(preflight, vkt_commands[command].name, NULL);
}

const char *vkt_lacking_command(const vkt_preflight *preflight, vkt_command command)
{
    command_plan *plan = &preflight->finder->commands[command];
    if (!plan->is_ready && is_for_device(command))
        plan->lack = find_command_lack(preflight, command);
    plan->is_ready = true;
    return plan->lack;
}

bool vkt_lack_finder_concerns(vkt_lack_finder *finder, vkt_command command)
{
    return is_for_device(command) && (vkt_lacking_command(finder->preflight, command) ||
                                      plan_of(finder, vkt_args_types[command])->matters);
}

static void offer(vkt_lack_finder *finder, const vkt_lack *lack)
{
    if (finder->cover(finder->context, lack))
        return;
    if (lack->kind == VKT_LACK_LIMIT)
        vkt_preflight_say(finder->preflight, VKT_VERDICT_OBSTACLE, "limit", lack->name,
                          "%s is %.10g, but the device's %s is %.10g", lack->user, lack->number,
                          lack->name, lack->most);
    else if (lack->kind == VKT_LACK_FORMAT)
        vkt_preflight_say(finder->preflight, VKT_VERDICT_OBSTACLE, "format", lack->user,
                          "the device lacks %s", lack->user);
    else
        vkt_report_lack(finder->preflight, VKT_VERDICT_OBSTACLE, lack->name, lack->user, NULL);
}

/* VK_SHADER_STAGE_ALL and its like are valid on every device. */
static bool is_catch_all(const vkt_type *type, uint64_t flags)
{
    return __builtin_popcountll(flags) > 1 &&
           (flags == VK_SHADER_STAGE_ALL || vkt_enumerant_find(type, (int64_t)flags));
}

static void check_values(vkt_lack_finder *finder, const vkt_visit *visit, const type_plan *plan)
{
    uint64_t used = vkt_value_load(visit->type, visit->value);
    bool is_flags = visit->type->kind == VKT_KIND_FLAGS;
    for (const value_plan *value = plan->values; value < plan->values + plan->value_count;
         value++) {
        uint64_t lacking = (uint64_t)value->enumerant->value;
        if (is_flags ? used & lacking && !is_catch_all(visit->type, used) : used == lacking)
            offer(finder,
                  &(vkt_lack){value->lack ? VKT_LACK_ENUMERANT : VKT_LACK_FORMAT, value->lack,
                              value->enumerant->name, visit, value->enumerant});
    }
}

static void check_member_use(vkt_lack_finder *finder, const vkt_visit *visit,
                             const vkt_member_use *use)
{
    double number = vkt_magnitude_at(visit->type, visit->value);
    if (use->test == VKT_IF_SET    ? number == 0
        : use->test == VKT_IF_ZERO ? number != 0
                                   : number <= 1)
        return;
    char user[128];
    snprintf(user, sizeof user, "%s = %g", use->member, number);
    offer(finder, &(vkt_lack){VKT_LACK_FEATURE, use->feature, user, visit, .number = number});
}

static void check_member_limit(vkt_lack_finder *finder, const vkt_visit *visit,
                               const member_plan *plan)
{
    const vkt_member_limit *limit = plan->limit;
    double number = vkt_magnitude_at(visit->type, visit->value);
    if (number + (limit->bound == VKT_BELOW) <= plan->most)
        return;
    offer(finder, &(vkt_lack){VKT_LACK_LIMIT, limit->limit, limit->member, visit, .number = number,
                              .most = plan->most});
}

/* The walk comes to the structs that stay, and reports them. */
static void offer_chain(vkt_lack_finder *finder, const vkt_visit *head)
{
    for (VkBaseOutStructure *previous = head->value; previous->pNext;) {
        const vkt_type *type = vkt_struct_find(previous->pNext->sType);
        const char *lack = type ? plan_of(finder, type)->lack : NULL;
        if (!lack || !finder->cover(finder->context, &(vkt_lack){VKT_LACK_STRUCT, lack, type->name,
                                                                 head, .previous = previous}))
            previous = previous->pNext;
    }
}

static void inspect(vkt_lack_finder *finder, const vkt_visit *visit, const type_plan *plan)
{
    for (size_t i = 0; finder->preflight->record && i < VKT_COUNT(plan->inspectors); i++)
        if (plan->inspectors[i])
            plan->inspectors[i](finder->preflight, visit);
}

static bool visit_value(void *context, const vkt_visit *visit)
{
    vkt_lack_finder *finder = context;
    if (visit->is_output)
        return false;
    const member_plan *members =
        visit->member ? plan_of(finder, visit->parent_type)->members : NULL;
    if (members) {
        const member_plan *own = &members[visit->member - visit->parent_type->members];
        if (own->use)
            check_member_use(finder, visit, own->use);
        if (own->limit)
            check_member_limit(finder, visit, own);
    }
    const type_plan *plan = plan_of(finder, visit->type);
    if (!plan->matters)
        return false;
    if (visit->type->kind != VKT_KIND_STRUCT) {
        check_values(finder, visit, plan);
        return false;
    }
    if (plan->lack)
        vkt_report_lack(finder->preflight, VKT_VERDICT_OBSTACLE, plan->lack, visit->type->name,
                        NULL);
    if (visit->member && visit->type->stype != VK_STRUCTURE_TYPE_MAX_ENUM)
        offer_chain(finder, visit);
    inspect(finder, visit, plan);
    return true;
}

const char *vkt_command_name_in(const vkt_record *call)
{
    bool is_as_called = vkt_commands[call->spelling].command == call->command;
    return vkt_commands[is_as_called ? call->spelling : call->command].name;
}

void vkt_preflight_find_lacks(vkt_preflight *preflight, const vkt_record *call,
                              vkt_lack_handler *cover, void *context)
{
    vkt_lack_finder *finder = preflight->finder;
    if (!vkt_lack_finder_concerns(finder, call->command))
        return;
    const char *lack = vkt_lacking_command(preflight, call->command);
    if (lack)
        vkt_report_lack(preflight, VKT_VERDICT_OBSTACLE, lack, vkt_command_name_in(call), NULL);
    const vkt_type *type = vkt_args_types[call->command];
    finder->cover = cover;
    finder->context = context;
    inspect(finder, &(vkt_visit){.type = type, .value = call->args}, plan_of(finder, type));
    vkt_walk(type, call->args, visit_value, finder);
}

vkt_lack_finder *vkt_lack_finder_create(vkt_preflight *preflight)
{
    vkt_lack_finder *finder = VKT_NEW(vkt_lack_finder);
    finder->preflight = preflight;
    return finder;
}

void vkt_lack_finder_destroy(vkt_lack_finder *finder)
{
    if (!finder)
        return;
    vkt_map_free(&finder->types);
    vkt_arena_free(&finder->arena);
    free(finder);
}
