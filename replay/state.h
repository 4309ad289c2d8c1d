/* The inside of a replay, for the files of this folder, calls/, memory/ and adapt/. */
#pragma once

#include "base/map.h"
#include "replay/observer.h"
#include "replay/queue_map.h"

/* What stands for one id of the trace. It is the first member of the structs for the types that
 * need more. An object that replay has no use for, as a surface, has the handle 0. */
typedef struct vkt_live {
    uint64_t handle;
    VkObjectType type;
    struct vkt_device *device;
    uint64_t id;
    struct vkt_live *parent, *first_child, *next, *previous; /* the newest child comes first */
    /* Called in place of the type's vkDestroy command, after the children are gone. */
    void (*release)(vkt_replay *replay, struct vkt_live *object);
} vkt_live;

typedef struct vkt_retired_semaphore {
    VkSemaphore handle;
    double since;
} vkt_retired_semaphore;

typedef struct vkt_device {
    vkt_live object;
    vkt_live_device live;
    vkt_queue_map queues;
    VKT_ARRAY(vkt_live_queue) all_queues;
    VKT_ARRAY(vkt_retired_semaphore) retired; /* oldest first */
    struct vkt_transfer_buffer *staging;
    struct vkt_ray_device *rays;     /* NULL until it traces rays */
    struct vkt_addresses *addresses; /* NULL where the program takes none */
    bool is_closing;                 /* idle, and being destroyed */
} vkt_device;

typedef struct vkt_queue_object {
    vkt_live object;
    vkt_live_queue live;
} vkt_queue_object;

/* A command pool, or a command buffer. */
typedef struct vkt_commands_object {
    vkt_live object;
    vkt_live_commands live;
    uint32_t captured_family;
} vkt_commands_object;

/* A fence or a semaphore. */
typedef struct vkt_sync_object {
    vkt_live object;
    bool is_armed;    /* a fence that is signalled, or will be */
    VkQueue stand_in; /* where replay last used it in place of a swapchain */
} vkt_sync_object;

/* A buffer or an image. */
typedef struct vkt_resource_object {
    vkt_live object;
    union {
        vkt_live_buffer buffer;
        vkt_live_image image;
    };
    char *name; /* or NULL */
    VkImageUsageFlags captured_usage;
    bool is_borrowed;         /* its handle is a swapchain image's */
    vkt_live_queue presenter; /* of a swapchain image: the queue of its last present */
    bool has_checksum;
    uint64_t checksum; /* that its next present must have */
} vkt_resource_object;

/* How to replay one command. `run` gets the record with ids where `takes_ids`, and otherwise with
 * live handles in all but its outputs. */
typedef struct vkt_handler {
    vkt_command command;
    bool (*run)(vkt_replay *replay, vkt_record *record);
    bool takes_ids;
    bool takes_addresses; /* set by vkt_handlers_install: they become live with the handles */
} vkt_handler;

enum {
    VKT_RECENT_OBJECTS = 4096
};

struct vkt_replay {
    /* For one record. */
    vkt_record *record;
    vkt_live *subject; /* the object of its first handle, once handles are live */
    vkt_arena arena;

    /* For one run. */
    vkt_map objects;
    vkt_live *recent[VKT_RECENT_OBJECTS]; /* by the low bits of their ids, to spare the map */
    vkt_live root;
    struct vkt_live_memory *store;
    struct vkt_translation *translation; /* NULL without descriptor buffers, heaps or streams */
    struct vkt_offsets *offsets;         /* NULL without mirrors */
    struct vkt_held *held;               /* NULL where no batch waits before its signal */
    bool is_stopped;

    /* For all runs. */
    const vkt_trace *trace;
    vkt_replay_params params;
    vkt_error *error;
    vkt_gpus *gpus;
    vkt_device_source source;
    vkt_facts facts;
    const vkt_facts *target;
    vkt_map captured_facts; /* by physical device */
    vkt_preflight *preflight;
    struct vkt_adapters *adapters;
    struct vkt_survey *survey;
    struct vkt_address_plan *address_plan; /* NULL where the trace takes no address */
    struct vkt_ray_plan *ray_plan;         /* NULL where the trace has no ray tracing */
    struct vkt_mirrors *mirrors;
    struct vkt_copies *copies;
    struct vkt_interruptions *interruptions; /* NULL where no command buffer has any */
    struct vkt_window *window;
    struct vkt_restore *restore;
    vkt_handler handlers[VKT_COMMAND_LIMIT];
    VKT_ARRAY(vkt_observer) observers;
    VKT_ARRAY(float) frame_ms;
    vkt_replay_summary summary;
    bool is_cancelled; /* the user closed the window, so further runs do nothing */
};

/* Records a failure, and says at which call and frame it happened. Returns false. */
bool vkt_replay_fail(vkt_replay *replay, vkt_status status, const char *format, ...)
    VKT_PRINTF(3, 4);

/* Fails where the result of `what` is an error. */
bool vkt_replay_check(vkt_replay *replay, VkResult result, const char *what);
#define VKT_TRY(replay, device, command, ...)                                                      \
    vkt_replay_check(replay, (device)->live.vk.command(__VA_ARGS__), #command)

/* The facts of a captured physical device; the target's where the trace has none. */
const vkt_facts *vkt_replay_captured_facts(const vkt_replay *replay, uint64_t physical_device);

/* Adds a zeroed object of `size` bytes, which goes down with `parent` (NULL for none). Fails for
 * the id 0 and for one that is in use. */
void *vkt_live_add(vkt_replay *replay, VkObjectType type, uint64_t id, vkt_live *parent,
                   size_t size);
#define VKT_LIVE_ADD(replay, type, id, parent, c_type)                                             \
    ((c_type *)vkt_live_add(replay, VK_OBJECT_TYPE_##type, VKT_ID(id), parent, sizeof(c_type)))

static inline void *vkt_live_find(const vkt_replay *replay, VkObjectType type, uint64_t id)
{
    vkt_live *object = vkt_map_get(&replay->objects, id);
    return object && object->type == type ? object : NULL;
}

/* The same, but a missing object is a failure. */
void *vkt_live_need(vkt_replay *replay, VkObjectType type, uint64_t id);
#define VKT_NEED(replay, type, id) vkt_live_need(replay, VK_OBJECT_TYPE_##type, VKT_ID(id))

/* A vkt_handle_mapper for a replay. An id that names nothing is a failure, and gives 0. */
uint64_t vkt_live_handle(void *context, VkObjectType type, uint64_t id);

/* Destroys an object and its children, here and in the driver; or only its children. */
void vkt_live_destroy(vkt_replay *replay, vkt_live *object);
void vkt_live_destroy_children(vkt_replay *replay, vkt_live *parent);

/* Calls the vkDestroy command of the object's type, where it has one. */
void vkt_live_destroy_handle(const vkt_live *object);

/* The type that a device's vkDestroy command destroys; UNKNOWN for any other command. */
VkObjectType vkt_destroyed_type(vkt_command command);

/* Unlinks every struct of a type from a decoded pNext chain, given the address of its head. */
void vkt_chain_remove(const void *head, VkStructureType type);
