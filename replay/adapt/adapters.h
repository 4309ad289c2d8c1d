/* Rewrites a trace's calls to suit the target, by the row of adapters that adapter.h describes. One
 * thread at a time. */
#pragma once

#include "replay/adapt/adapter.h"

typedef struct vkt_adapters vkt_adapters;

/* `list` is vkt_adapter_list, or a test's own. New arguments go into `arena`, which the caller
 * resets between calls. All three must outlive the result. */
vkt_adapters *vkt_adapters_create(const vkt_adapter_ops *const *list, vkt_preflight *preflight,
                                  vkt_arena *arena);
void vkt_adapters_destroy(vkt_adapters *adapters);

/* Runs the preflight on the adapted calls, as vkt_preflight_run. Call it once, before anything
 * below. */
bool vkt_adapters_check(vkt_adapters *adapters, const vkt_trace *trace,
                        const vkt_progress *progress, vkt_error *error);

/* By vkt_command: those to give to vkt_adapters_rewrite. More may be set during a pass. */
const bool *vkt_adapters_commands(const vkt_adapters *adapters);

/* Takes an adapted call, with ids, and may change it. */
typedef bool vkt_call_taker(void *context, vkt_record *call);

/* One pass over the trace. vkt_adapters_rewrite takes a decoded call with ids, and gives `take`
 * any number of calls for it. `replay` is NULL in tests. */
void vkt_adapters_begin(vkt_adapters *adapters, vkt_replay *replay, vkt_call_taker *take,
                        void *context);
bool vkt_adapters_rewrite(vkt_adapters *adapters, vkt_record *call);
void vkt_adapters_close_device(vkt_adapters *adapters, uint64_t device); /* idle, and still whole */
void vkt_adapters_end(vkt_adapters *adapters);

/* Changes the arguments of a vkCreateBuffer or vkCreateImage as a pass would, at any time. */
void vkt_adapters_change_creation(vkt_adapters *adapters, vkt_command command, void *args);

/* Replaces the extensions, features and pNext chain of `info`, a copy of a captured
 * vkCreateDevice's, with those to enable on the target; its queues are left alone. `wanted` ends
 * with NULL, or is NULL: extensions and features, by name, that replay itself would like where the
 * target has them. The instance must be created with the newest API version that the loader and
 * these headers have. */
void vkt_adapters_change_device(const vkt_adapters *adapters, VkDeviceCreateInfo *info,
                                const char *const *wanted);

/* As vkt_adapter_enable, for what replay needs itself. */
void vkt_adapters_enable(vkt_adapters *adapters, const char *name);
