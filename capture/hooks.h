/* What the layer does for a command or a type of object, beyond recording it.
 *
 * Each module of the layer lists its hooks and its kinds of object in a vkt_layer_module. To follow
 * a new command, add a row there; the entry point itself is generated. */
#pragma once

#include "base/error.h"
#include "capture/call.h"
#include "model/calls/meaning.h"

typedef void (*vkt_hook_function)(vkt_call *call);
struct vkt_layer_commands;

typedef struct vkt_hook {
    vkt_command command;
    vkt_hook_function before; /* nothing is recorded yet */
    vkt_hook_function invoke; /* in place of vkt_call_invoke */
    vkt_hook_function after;  /* it has succeeded and is recorded; its new objects exist */
    bool runs_on_failure;     /* the command has outputs, and `after` runs, whatever the result */
    /* For vkCmd*, in place of the others. */
    void (*recorded)(struct vkt_layer_commands *commands, vkt_command command, const void *args);
    uint32_t meanings; /* in place of `command`: for every command that has any of them */
} vkt_hook;

/* Objects of a type are `size` zeroed bytes that start with a vkt_layer_object. */
typedef struct vkt_layer_kind {
    VkObjectType type;
    size_t size;
    void (*release)(vkt_scope *scope, void *object); /* before the driver destroys it; or NULL */
} vkt_layer_kind;

/* Each list ends with {0}, or is NULL. Hooks of one command must use different members. */
typedef struct vkt_layer_module {
    const vkt_hook *hooks;
    const vkt_layer_kind *kinds;
} vkt_layer_module;

extern const vkt_layer_module vkt_hiding_module, vkt_target_module, vkt_mapping_module,
    vkt_sharing_module, vkt_resource_module, vkt_view_module, vkt_commands_module,
    vkt_bind_point_module, vkt_descriptor_module, vkt_template_module, vkt_pipeline_module,
    vkt_queue_module, vkt_present_module, vkt_host_copy_module, vkt_offering_module,
    vkt_boundary_module, vkt_descriptor_memory_module, vkt_ray_tracing_module;

/* All that is known about a command, from the modules and from vk.xml. */
typedef struct vkt_behavior {
    vkt_hook hook;
    const vkt_member *outputs;   /* the handles that it returns, */
    const vkt_member *destroyed; /* or those that it destroys */
    bool creates;                /* its outputs are new objects, not ones that existed already */
    bool is_staged;              /* recorded before the driver's call */
    bool is_query;
} vkt_behavior;

/* By vkt_command. Filled by vkt_behaviors_prepare, which any thread may call at any time. That
 * returns false, after a message, where vkt_hooks_merge does; a unit test sees that it does not. */
extern vkt_behavior vkt_behaviors[VKT_COMMAND_LIMIT];
bool vkt_behaviors_prepare(void);

/* Adds a module's hooks to `behaviors`. Fails where one takes the place of an earlier one, which
 * then stays, or is of a kind that its command never runs. The others are added all the same. */
bool vkt_hooks_merge(vkt_behavior behaviors[VKT_COMMAND_LIMIT], const vkt_hook *hooks,
                     vkt_error *error);

/* Their context is a vkt_caller. */
extern const vkt_encoder_hooks vkt_layer_encoder_hooks;

/* Adds an object with a new id. NULL where memory runs out. */
vkt_layer_object *vkt_layer_create(vkt_scope *scope, VkObjectType type, uint64_t handle,
                                   vkt_layer_object *parent);

/* The same, unless it is there already: for queues, swapchain images and physical devices. */
vkt_layer_object *vkt_layer_obtain(vkt_scope *scope, VkObjectType type, uint64_t handle,
                                   vkt_layer_object *parent);

/* Frees objects that have left the table, a list through `same_handle`. */
void vkt_layer_release_list(vkt_scope *scope, vkt_layer_object *list);
void vkt_layer_release_children(vkt_scope *scope, vkt_layer_object *parent);

/* For an `after` hook: the object behind an output, or NULL. Ask once for each, in order. */
#define VKT_CREATED(call, handle) vkt_call_created(call, VKT_ID(handle))
void *vkt_call_created(const vkt_call *call, uint64_t handle);
