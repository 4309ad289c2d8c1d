#include "capture/scope.h"

#include "capture/hooks.h"

#include <string.h>

/* Entries are reused but never freed, so readers need no lock. */
typedef struct registration {
    _Atomic(const void *) key;
    _Atomic(vkt_scope *) scope;
    struct registration *next;
} registration;

static _Atomic(registration *) registrations;

bool vkt_scope_init(vkt_scope *scope, uint32_t version, uint32_t extension_count,
                    const char *const *extensions)
{
    scope->version = VKT_MAX(version & ~0xFFFu, VK_API_VERSION_1_0);
    bool ok = vkt_table_init(&scope->objects);
    for (uint32_t i = 0; ok && i < extension_count; i++)
        ok = vkt_names_try_put(&scope->extensions, extensions[i], 1);
    return ok;
}

void vkt_scope_release(vkt_scope *scope)
{
    vkt_layer_release_list(scope, vkt_table_drain(&scope->objects));
    vkt_table_free(&scope->objects);
    vkt_names_free(&scope->extensions);
}

bool vkt_scope_has(const vkt_scope *scope, const char *origin)
{
    static const char prefix[] = "VK_VERSION_1_";
    const size_t length = sizeof prefix - 1;
    if (!strncmp(origin, prefix, length))
        return strtoul(origin + length, NULL, 10) <= VK_API_VERSION_MINOR(scope->version);
    return vkt_names_has(&scope->extensions, origin) ||
           vkt_names_has(&scope->instance->scope.extensions, origin);
}

static bool is_enabled(void *scope, const char *origin)
{
    return vkt_scope_has(scope, origin);
}

static void load(vkt_scope *scope, vkt_dispatch *vk, vkt_origin_filter filter)
{
    const vkt_layer_instance *instance = scope->instance;
    const vkt_layer_device *device = scope->device;
    if (device)
        vkt_dispatch_load_device(vk, device->next_proc, device->handle, filter, scope);
    else
        vkt_dispatch_load_instance(vk, instance->next_proc, instance->handle, filter, scope);
}

void vkt_scope_load_functions(vkt_scope *scope)
{
    /* Of a command's names, one that is enabled is best. Any other still serves a program that
     * calls more than it asked for, as it would without the layer. */
    vkt_dispatch enabled = {0};
    load(scope, &enabled, is_enabled);
    load(scope, &scope->vk, NULL);
    const vkt_layer_instance *instance = scope->instance;
    for (uint32_t id = 0; id < VKT_COMMAND_LIMIT; id++) {
        const vkt_command_info *info = &vkt_commands[id];
        if (enabled.functions[id])
            scope->vk.functions[id] = enabled.functions[id];
        /* Loaders fetch the device commands of this instance extension through the instance. */
        else if (scope->device && !scope->vk.functions[id] && info->flags & VKT_ON_DEVICE &&
                 !strcmp(info->origins, VK_EXT_DEBUG_UTILS_EXTENSION_NAME))
            scope->vk.functions[id] = instance->next_proc(instance->handle, info->name);
    }
}

bool vkt_scope_register(vkt_scope *scope, const void *dispatchable)
{
    const void *key = *(const void *const *)dispatchable;
    for (registration *entry = registrations; entry; entry = entry->next) {
        vkt_scope *none = NULL;
        if (atomic_compare_exchange_strong(&entry->scope, &none, scope)) {
            entry->key = key;
            return true;
        }
    }
    registration *entry = malloc(sizeof *entry);
    if (!entry)
        return false;
    atomic_init(&entry->key, key);
    atomic_init(&entry->scope, scope);
    entry->next = registrations;
    while (!atomic_compare_exchange_weak(&registrations, &entry->next, entry)) {
    }
    return true;
}

void vkt_scope_unregister(vkt_scope *scope)
{
    for (registration *entry = registrations; entry; entry = entry->next) {
        if (entry->scope == scope) {
            entry->key = NULL;
            entry->scope = NULL;
        }
    }
}

vkt_scope *vkt_scope_of(const void *dispatchable)
{
    const void *key = dispatchable ? *(const void *const *)dispatchable : NULL;
    for (registration *entry = registrations; key && entry; entry = entry->next)
        if (entry->key == key)
            return entry->scope;
    return NULL;
}
