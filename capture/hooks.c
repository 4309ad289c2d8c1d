#include "capture/hooks.h"

#include "capture/declining.h"
#include "capture/opaque_addresses.h"
#include "capture/work/commands.h"
#include "capture/work/pipelines.h"
#include "capture/work/views.h"
#include "model/calls/lifetime.h"

#include <stdio.h>

static const vkt_layer_module *const modules[] = {
    &vkt_hiding_module,        &vkt_target_module,
    &vkt_mapping_module,       &vkt_sharing_module,
    &vkt_resource_module,      &vkt_view_module,
    &vkt_commands_module,      &vkt_descriptor_module,
    &vkt_template_module,      &vkt_pipeline_module,
    &vkt_queue_module,         &vkt_present_module,
    &vkt_host_copy_module,     &vkt_bind_point_module,
    &vkt_offering_module,      &vkt_declining_module,
    &vkt_shader_binary_module, &vkt_opaque_address_module,
    &vkt_boundary_module,      &vkt_descriptor_memory_module,
    &vkt_ray_tracing_module,
};

enum {
    MAX_KINDS = 32
};

vkt_behavior vkt_behaviors[VKT_COMMAND_LIMIT];
static vkt_layer_kind kinds[MAX_KINDS];
static _Atomic uint64_t last_id;
static vkt_error module_fault;

/* All zero for a type of which only the id is kept. */
static const vkt_layer_kind *kind_of(VkObjectType type)
{
    const vkt_layer_kind *kind = kinds;
    while (kind->size && kind->type != type)
        kind++;
    return kind;
}

static void learn_from_meaning(vkt_command command)
{
    /* Another thread can see the effect of these before they return. */
    static const uint32_t staged = VKT_MEANING_DESTROYS | VKT_MEANING_QUEUES | VKT_MEANING_SIGNALS;
    vkt_behavior *behavior = &vkt_behaviors[command];
    behavior->outputs = vkt_command_outputs(command);
    behavior->destroyed = vkt_command_destroyed(command);
    behavior->creates = vkt_command_means(command, VKT_MEANING_CREATES);
    behavior->is_query = vkt_command_means(command, VKT_MEANING_QUERIES);
    behavior->is_staged = vkt_command_means(command, staged);
    if (vkt_commands[command].flags & VKT_IS_RECORDED && !behavior->hook.recorded)
        behavior->hook.recorded = vkt_commands_default_hook(command).recorded;
}

static void merge_hook(vkt_hook *merged, vkt_command command, const vkt_hook *hook,
                       vkt_error *error)
{
    const char *name = vkt_commands[command].name;
    bool is_recorded = vkt_commands[command].flags & VKT_IS_RECORDED;
#define MERGE(member, runs)                                                                        \
    if (hook->member && merged->member)                                                            \
        vkt_fail(error, VKT_BAD_INPUT, "%s has two `" #member "` hooks", name);                    \
    else if (hook->member && !(runs))                                                              \
        vkt_fail(error, VKT_BAD_INPUT, "%s never runs its `" #member "` hook", name);              \
    else if (hook->member)                                                                         \
    merged->member = hook->member
    MERGE(before, !is_recorded);
    MERGE(invoke, !is_recorded);
    MERGE(after, !is_recorded);
    MERGE(recorded, is_recorded);
#undef MERGE
    merged->runs_on_failure |= hook->runs_on_failure;
}

bool vkt_hooks_merge(vkt_behavior behaviors[VKT_COMMAND_LIMIT], const vkt_hook *hooks,
                     vkt_error *error)
{
    for (const vkt_hook *hook = hooks; hook && (hook->command || hook->meanings); hook++)
        for (vkt_command command = 1; command < VKT_COMMAND_LIMIT; command++)
            if (command == hook->command || vkt_command_means(command, hook->meanings))
                merge_hook(&behaviors[command].hook, command, hook, error);
    return !error->status;
}

static void add_kind(const vkt_layer_kind *kind)
{
    /* The last place stays zero. */
    ptrdiff_t place = kind_of(kind->type) - kinds;
    if (kinds[place].size || place == MAX_KINDS - 1)
        vkt_fail(&module_fault, VKT_BAD_INPUT, "%s has two kinds, or is past MAX_KINDS",
                 VKT_ENUM_NAME(VkObjectType, kind->type));
    else
        kinds[place] = *kind;
}

static void prepare(void)
{
    for (size_t i = 0; i < VKT_COUNT(modules); i++) {
        vkt_hooks_merge(vkt_behaviors, modules[i]->hooks, &module_fault);
        for (const vkt_layer_kind *kind = modules[i]->kinds; kind && kind->size; kind++)
            add_kind(kind);
    }
    for (vkt_command command = 1; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_commands[command].command == command)
            learn_from_meaning(command);
    if (module_fault.status)
        fprintf(stderr, "vktrail: this build of the layer is faulty, and may record wrongly: %s\n",
                module_fault.message);
}

bool vkt_behaviors_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare);
    return !module_fault.status;
}

static vkt_layer_object *add(vkt_scope *scope, vkt_layer_object identity, bool supersedes)
{
    vkt_layer_object *object =
        calloc(1, VKT_MAX(kind_of(identity.type)->size, sizeof(vkt_layer_object)));
    if (!vkt_session_check_memory(object))
        return NULL;
    *object = identity;
    object->id = ++last_id;
    if (vkt_session_check_memory(vkt_table_add(&scope->objects, object, supersedes)))
        return object;
    free(object);
    return NULL;
}

vkt_layer_object *vkt_layer_create(vkt_scope *scope, VkObjectType type, uint64_t handle,
                                   vkt_layer_object *parent)
{
    return add(scope, (vkt_layer_object){.handle = handle, .type = type, .parent = parent}, false);
}

vkt_layer_object *vkt_layer_obtain(vkt_scope *scope, VkObjectType type, uint64_t handle,
                                   vkt_layer_object *parent)
{
    /* A new swapchain may take over the images of the one that it retires. */
    vkt_layer_object *object = vkt_table_find(&scope->objects, type, handle).object;
    if (object && object->parent == parent)
        return object;
    add(scope, (vkt_layer_object){.handle = handle, .type = type, .parent = parent},
        object != NULL);
    /* Where two threads ask for a queue at once, both must name the same one. */
    return vkt_table_find(&scope->objects, type, handle).object;
}

void vkt_layer_release_list(vkt_scope *scope, vkt_layer_object *list)
{
    for (vkt_layer_object *object = list, *next; object; object = next) {
        next = object->same_handle;
        const vkt_layer_kind *kind = kind_of(object->type);
        if (kind->release)
            kind->release(scope, object);
        free(object);
    }
}

void vkt_layer_release_children(vkt_scope *scope, vkt_layer_object *parent)
{
    vkt_layer_release_list(scope, vkt_table_take_children(&scope->objects, parent));
}

void *vkt_call_created(const vkt_call *call, uint64_t handle)
{
    vkt_caller *caller = call->caller;
    if (caller->next_named == caller->named.count ||
        caller->named.items[caller->next_named]->handle != handle)
        return NULL;
    return caller->named.items[caller->next_named++];
}

__attribute__((noinline)) static uint64_t id_by_search(vkt_scope *scope, VkObjectType type,
                                                       uint64_t handle)
{
    /* These are never created, but found within the results of queries. */
    bool is_found = type == VK_OBJECT_TYPE_PHYSICAL_DEVICE || type == VK_OBJECT_TYPE_DISPLAY_KHR ||
                    type == VK_OBJECT_TYPE_DISPLAY_MODE_KHR;
    if (is_found && !scope->device)
        vkt_layer_obtain(scope, type, handle, NULL);
    uint64_t id = vkt_table_find(&scope->objects, type, handle).id;
    return id ? id : vkt_table_find(&scope->instance->scope.objects, type, handle).id;
}

static uint64_t id_of(void *context, VkObjectType type, uint64_t handle)
{
    vkt_scope *scope = ((vkt_caller *)context)->scope;
    vkt_found found;
    if (vkt_table_try_find(&scope->objects, type, handle, &found) && found.id)
        return found.id;
    return id_by_search(scope, type, handle);
}

static bool is_secondary(void *context, VkCommandBuffer buffer)
{
    const vkt_layer_commands *commands =
        VKT_LIVE(((vkt_caller *)context)->scope, COMMAND_BUFFER, buffer);
    return commands && commands->is_secondary;
}

static uint32_t subpass_uses(void *context, VkRenderPass pass, uint32_t subpass)
{
    return vkt_render_pass_uses(((vkt_caller *)context)->scope, pass, subpass);
}

static uint32_t library_traits(void *context, VkPipeline library)
{
    const vkt_layer_pipeline *pipeline =
        VKT_LIVE(((vkt_caller *)context)->scope, PIPELINE, library);
    return pipeline ? pipeline->traits : 0;
}

const vkt_encoder_hooks vkt_layer_encoder_hooks = {id_of, is_secondary, subpass_uses,
                                                   library_traits};
