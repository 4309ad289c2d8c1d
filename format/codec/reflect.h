/* What vk.xml says about each command, type and extension, as constant tables.
 *
 * "generated/commands.h" declares, for each command vkFoo and each note vktFoo of records.xml:
 *   VKT_CMD_vkFoo    its vkt_command. A promoted alias has the value of the core command.
 *   VKT_SPELLING_vkFoo  the id of that very name in a trace.
 *   vkt_args_vkFoo   its parameters by name, then `result` where it returns one.
 * and for each Vulkan type VkFoo, `const vkt_type vkt_type_VkFoo` (also under its aliases). */
#pragma once

#include "format/codec/vulkan.h"
#include "generated/commands.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum vkt_kind {
    VKT_KIND_UNSIGNED,
    VKT_KIND_SIGNED,
    VKT_KIND_FLOAT,
    VKT_KIND_BOOL,
    VKT_KIND_ENUM,
    VKT_KIND_FLAGS,
    VKT_KIND_HANDLE,
    VKT_KIND_STRUCT,
    VKT_KIND_UNION,
} vkt_kind;

/* `origins`, here and below, is the versions and extensions that provide a thing, parted by
 * spaces, as "VK_VERSION_1_3 VK_KHR_dynamic_rendering". Any one of them is enough. */
typedef struct vkt_enumerant {
    int64_t value;
    const char *name, *origins;
} vkt_enumerant;

typedef enum vkt_shape {
    VKT_SHAPE_VALUE,        /* `fixed_count` values in place; 1 unless it is an array */
    VKT_SHAPE_POINTER,      /* to one value, or to `count` of them */
    VKT_SHAPE_BYTES,        /* a pointer to `count` opaque bytes */
    VKT_SHAPE_STRING,       /* a pointer to text */
    VKT_SHAPE_FIXED_STRING, /* text in `fixed_count` bytes in place */
    VKT_SHAPE_STRINGS,      /* a pointer to `count` pointers to text */
    VKT_SHAPE_STYPE,
    VKT_SHAPE_CHAIN,    /* pNext */
    VKT_SHAPE_POINTERS, /* a pointer to `count` pointers, each to `inner_count` values */
} vkt_shape;

enum vkt_member_flags {
    VKT_MEMBER_ARRAY = 1,       /* declared as an array, even where it has one element */
    VKT_MEMBER_OUTPUT = 2,      /* a parameter that the driver writes */
    VKT_MEMBER_OPTIONAL = 4,    /* may be NULL or VK_NULL_HANDLE, whatever its count */
    VKT_MEMBER_CONDITIONAL = 8, /* ignored in some states, and then decoded as 0 or NULL */
    VKT_MEMBER_COUNT = 16,      /* the length of another member depends on it */
};

/* A member of a struct or a parameter of a command. Those that are never recorded (allocators,
 * callbacks, host pointers, cache data) are not listed, and decode as 0 or NULL. */
typedef struct vkt_member {
    const char *name;
    const vkt_type *type;                  /* NULL for bytes, strings and chains */
    uint64_t (*count)(const void *parent); /* NULL where a pointer is to one value */
    /* For a 64-bit handle whose type another member gives, as in a debug name. */
    VkObjectType (*object_type)(const void *parent);
    uint16_t offset, fixed_count;
    uint8_t shape, flags;
    /* Where a union has a selector and holds more than numbers, its members are listed in its
     * place, as "geometry.triangles". Only the selected one has elements. NULL for any other. */
    bool (*is_selected)(const void *parent);
    uint64_t (*inner_count)(const void *parent, uint64_t index);
} vkt_member;

struct vkt_type {
    const char *name, *origins;
    vkt_kind kind;
    uint32_t size;
    uint32_t count; /* of `members`, or of `enumerants`, which are sorted by value */
    const vkt_member *members;
    const vkt_enumerant *enumerants; /* an alias follows the name that it stands for */
    const vkt_member *result;        /* of a command that returns something */
    VkStructureType stype;           /* VK_STRUCTURE_TYPE_MAX_ENUM where it has none */
    VkObjectType object_type;        /* of a handle */
};

enum vkt_command_flags {
    VKT_IS_NOTE = 1 << 0,      /* not a call: a fact that the recorder adds */
    VKT_IS_RECORDED = 1 << 1,  /* vkCmd* */
    VKT_HAS_RESULT = 1 << 2,   /* returns a VkResult */
    VKT_HAS_DATA = 1 << 3,     /* a note that ends in bulk data, which readers can leave out */
    VKT_IS_INDEXED = 1 << 4,   /* a note that the index repeats */
    VKT_IS_REWRITTEN = 1 << 5, /* records.xml replaces its parameters */
    VKT_IS_SUBMIT = 1 << 6,
    VKT_IS_PRESENT = 1 << 7,
    VKT_ON_INSTANCE = 1 << 8, /* its first parameter is an instance or a physical device */
    VKT_ON_DEVICE = 1 << 9,   /* a device, a queue or a command buffer */
};

/* One row for each name of each command. Its place in vkt_commands is its id in a trace. */
typedef struct vkt_command_info {
    const char *name;    /* NULL for an id that is not in use */
    const char *origins; /* of this name */
    uint16_t command;    /* what it is an alias of, or itself; VKT_CMD_UNKNOWN in older headers */
    uint16_t flags;
} vkt_command_info;
extern const vkt_command_info vkt_commands[VKT_COMMAND_LIMIT];

/* The vkt_args struct of each vkt_command. `result` is not among the members. */
extern const vkt_type *const vkt_args_types[VKT_COMMAND_LIMIT];

/* Every extension of vk.xml, sorted by name. */
typedef struct vkt_extension_info {
    const char *name;
    const char *hidden_because; /* NULL where it can be recorded */
    const char *promoted_to;    /* a version, an extension or NULL */
    bool is_for_device;
    const char *native_because; /* why only `capture --native` offers it; else NULL */
} vkt_extension_info;
extern const vkt_extension_info vkt_extensions[];
extern const size_t vkt_extension_count;

/* Every struct with an sType that can be recorded, sorted by it. */
extern const vkt_type *const vkt_structs[];
extern const size_t vkt_struct_count;

/* The name of every struct with an sType, also where it is hidden or newer; sorted likewise. */
typedef struct vkt_named_struct {
    uint32_t stype;
    const char *name;
} vkt_named_struct;
extern const vkt_named_struct vkt_named_structs[];
extern const size_t vkt_named_struct_count;

/* Each returns NULL for what this build does not know. */
const vkt_extension_info *vkt_extension_find(const char *name);
const vkt_type *vkt_struct_find(VkStructureType stype);
const vkt_enumerant *vkt_enumerant_find(const vkt_type *type, int64_t value);
const vkt_enumerant *vkt_enumerant_named(const vkt_type *type, const char *name);

/* The id of a command's name, or VKT_CMD_UNKNOWN. */
uint32_t vkt_command_named(const char *name);

/* The name of a value, or else its number. Use `.text` within one expression. */
typedef struct vkt_name {
    char text[128];
} vkt_name;
vkt_name vkt_enum_name(const vkt_type *type, int64_t value);
#define VKT_ENUM_NAME(type, value) (vkt_enum_name(&vkt_type_##type, value).text)

/* Also names the structs of hidden extensions, and those of newer headers. */
vkt_name vkt_struct_name(VkStructureType stype);

/* A scalar or handle of `type` at `address`, sign-extended where it is signed or an enum. */
uint64_t vkt_value_load(const vkt_type *type, const void *address);
void vkt_value_store(const vkt_type *type, void *address, uint64_t value);

/* Where the elements of a member are, and how many; NULL and 0 for a null pointer. */
void *vkt_member_elements(const vkt_member *member, const void *parent, uint64_t *count);

/* Calls `visit` for every value under `parent`, through pointers and chains, a struct before its
 * members. `parent` is decoded, since a program's own structs may hold wild pointers. `member` is
 * NULL for a struct in a chain. `visit` may change values, but not counts or the link to what it
 * was given; it returns whether to go inside a struct. */
typedef struct vkt_visit {
    const vkt_type *type, *parent_type;
    const vkt_member *member;
    void *value, *parent;
    bool is_output; /* within an output parameter */
} vkt_visit;
void vkt_walk(const vkt_type *type, void *parent, bool (*visit)(void *context, const vkt_visit *),
              void *context);

/* Replaces each handle under `parent` that is not null and not within an output parameter. */
typedef uint64_t (*vkt_handle_mapper)(void *context, VkObjectType type, uint64_t handle);
void vkt_map_handles(const vkt_type *type, void *parent, vkt_handle_mapper map, void *context);

VkObjectType vkt_object_type_of_debug_report(VkDebugReportObjectTypeEXT type);
