/* How to write an adapter: one file that defines a vkt_adapter_ops, and a line in list.c.
 *
 * Adapters stand in a row between the trace and whoever takes its calls:
 *
 *     trace > `rewrite` of each adapter in turn > `cover` for what is still lacking > the taker
 *
 * The trace makes that pass once to be checked, with the preflight as the taker, and then once for
 * each run of the replay. So the preflight judges the very calls that the device will get, and a
 * lack that an adapter takes out of them is no obstacle. Pass on the same calls in every pass.
 * (Where the target offers all that the capture device did, there is no checking pass.)
 *
 * Calls hold ids, never live handles. A whole adapter, for a command with an older spelling:
 *
 *     static void plan(vkt_adapter *self)
 *     {
 *         if (vkt_lacking_command(self->preflight, VKT_CMD_vkCmdFoo2))
 *             vkt_adapter_want(self, VKT_CMD_vkCmdFoo2);
 *     }
 *
 *     static bool rewrite(vkt_adapter *self, vkt_record *call)
 *     {
 *         const vkt_args_vkCmdFoo2 *args = call->args;
 *         vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "vkCmdFoo stands in");
 *         return VKT_EMIT(self, vkCmdFoo, args->commandBuffer, args->pFooInfo->bar);
 *     }
 *
 *     const vkt_adapter_ops vkt_foo_adapter = {.plan = plan, .rewrite = rewrite};
 *
 * A command that no adapter wants, and in which no lack was covered, costs nothing. */
#pragma once

#include "replay/observer.h"
#include "replay/preflight/lacks.h"

typedef struct vkt_adapter {
    vkt_preflight *preflight;
    vkt_replay *replay; /* reaches live objects (observer.h); NULL while the trace is checked */
    vkt_arena *arena;   /* for the arguments of the current call */
    void *plan;         /* `plan_size` bytes, zero at first, that last through all passes */
} vkt_adapter;

/* Any may be NULL. */
typedef struct vkt_adapter_ops {
    size_t plan_size;

    /* Asks for commands, extensions and features. It runs before the trace is read, and again
     * whenever a captured device changes what is lacking. What it asks for stays asked for. */
    void (*plan)(vkt_adapter *self);

    /* Takes each call that it wants. It may change the call and pass it on, emit others before,
     * after or in place of it, or drop it by doing neither. False, after vkt_adapter_refuse or a
     * false from a later adapter, ends the replay. */
    bool (*rewrite)(vkt_adapter *self, vkt_record *call);

    /* Changes a vkCreateBuffer or vkCreateImage in place, as it leaves this adapter. The memory
     * plan measures resources ahead of the run through this and `cover`, without `rewrite`: so any
     * change to a create info belongs here, and must depend on nothing but the info and the plan.
     */
    void (*change_creation)(vkt_adapter *self, vkt_record *call);

    /* Mends one enumerant, struct or member in place, wherever it occurs, and reports that with
     * vkt_report_lack; or returns false to leave it to the later adapters. It keeps no state. */
    bool (*cover)(vkt_adapter *self, const vkt_lack *lack);

    /* Releases what is in the state of an object (below), after its children's. It may emit. */
    void (*finish)(vkt_adapter *self, VkObjectType type, void *state);

    /* Releases what the plan points to, at the very end. */
    void (*release)(void *plan);
} vkt_adapter_ops;

/* From `plan`, or from `rewrite` for the calls that follow. */
void vkt_adapter_want(vkt_adapter *self, vkt_command command);

/* From `plan`, or while the trace is checked: an extension or a feature to enable on each device,
 * where the target has it. */
void vkt_adapter_enable(vkt_adapter *self, const char *name);

/* While the trace is checked: gives `read` all its calls that succeeded, but for vkCmd*, as they
 * were captured. That takes one more reading, so do it once, and only where it is needed. */
void vkt_adapter_look_ahead(vkt_adapter *self,
                            void (*read)(vkt_adapter *self, const vkt_record *call));

/* Give a call to the later adapters and the taker, which make it before these return. They change
 * the arguments and all that those point to, so read first what you need, and point only to copies.
 * A message about an emitted call names the program's call. */
bool vkt_adapter_pass_on(vkt_adapter *self, vkt_record *call);
bool vkt_adapter_emit(vkt_adapter *self, vkt_command command, void *args);
#define VKT_EMIT(self, name, ...)                                                                  \
    vkt_adapter_emit(self, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})

/* An id for an object of the adapter's own, as the output of an emitted creation. The object is
 * then like the program's, and goes with its device at the latest. Buffers and images are the
 * exception, as the memory plan has no room for them: make those on vkt_replay_device, keep them in
 * a state under the device's, and destroy them in `finish`. */
uint64_t vkt_adapter_new_id(vkt_adapter *self);

/* Tells the preflight how the adapter makes up for a command that the target lacks. */
void vkt_adapter_report(vkt_adapter *self, const vkt_record *call, vkt_verdict verdict,
                        const char *remedy);

/* For a call that cannot be adapted after all. While the trace is checked, that is an obstacle and
 * gives true; in a run it is a failure. */
bool vkt_adapter_refuse(vkt_adapter *self, const char *subject, const char *reason);

/* This adapter's state for an object: `size` zeroed bytes at first. It lasts until it or `parent`
 * (another state, or NULL) is forgotten, or the pass ends. That of a VK_OBJECT_TYPE_DEVICE is
 * forgotten by itself, once the device is idle and before its objects are destroyed. Ids come from
 * the trace, so this gives NULL for 0, and for one that is kept with another type. */
void *vkt_adapter_keep(vkt_adapter *self, VkObjectType type, uint64_t id, void *parent,
                       size_t size);

/* Each takes an id that has no state: the first then gives NULL. */
void *vkt_adapter_find(const vkt_adapter *self, VkObjectType type, uint64_t id);
void vkt_adapter_forget(vkt_adapter *self, VkObjectType type, uint64_t id);

/* list.c, in order, ending with NULL. */
extern const vkt_adapter_ops *const vkt_adapter_list[];
