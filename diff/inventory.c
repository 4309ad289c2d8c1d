/* Loads the frames and resources of both sides, and sorts the resources into classes. */
#include "diff/comparison.h"

#include <string.h>

enum {
    MOST_LAYERS = 1 << 20,
    PAGE_BYTES = 4096,
};

/* No debug name can be this one: it is not UTF-8. */
static const char swapchain_family[] = "\xFF";

typedef VKT_ARRAY(vkt_diff_resource *) resource_list;

static void load_frames(vkt_comparison *comparison, vkt_diff_side *side)
{
    sqlite3_stmt *row = vkt_db_prepare(side->db,
                                       "SELECT first_seq, events, transitions, barriers,"
                                       " allocated_bytes, bound_bytes"
                                       " FROM frames WHERE complete ORDER BY frame",
                                       comparison->error);
    while (vkt_db_step(side->db, row, comparison->error)) {
        uint64_t column[6];
        for (size_t i = 0; i < VKT_COUNT(column); i++)
            column[i] = VKT_MAX(sqlite3_column_int64(row, (int)i), 0);
        VKT_PUSH(side->frames, (vkt_diff_frame){column[0], column[1], column[2], column[3],
                                                column[4], column[5]});
    }
    sqlite3_finalize(row);
}

static const vkt_diff_description *read_description(vkt_comparison *comparison, sqlite3_stmt *row)
{
    vkt_diff_description description;
    memset(&description, 0, sizeof description); /* it is compared as bytes */
    const char **texts[] = {&description.format, &description.image_type, &description.tiling,
                            &description.usage, &description.flags};
    uint64_t *numbers[] = {&description.is_image, &description.width, &description.height,
                           &description.depth,    &description.mips,  &description.layers,
                           &description.samples,  &description.size};
    int column = 0;
    for (size_t i = 0; i < VKT_COUNT(texts); i++)
        *texts[i] = vkt_diff_intern_text(comparison, vkt_db_text(row, column++));
    for (size_t i = 0; i < VKT_COUNT(numbers); i++)
        *numbers[i] = sqlite3_column_int64(row, column++);
    return vkt_diff_intern(comparison, &description, sizeof description);
}

/* Fills in what resources with one description_id and size share. Schema 1 has no such ids. */
static void describe(vkt_comparison *comparison, const vkt_diff_side *side, sqlite3_stmt *row,
                     sqlite3_stmt *details, vkt_map *known, vkt_diff_resource *resource)
{
    uint64_t id = sqlite3_column_int64(row, 1);
    uint64_t key = id ? vkt_diff_mix(id, sqlite3_column_int64(row, 2)) : 0;
    size_t alike = (uintptr_t)vkt_map_get(known, key);
    if (alike) {
        resource->description = side->resources.items[alike - 1].description;
        resource->aspects = side->resources.items[alike - 1].aspects;
        resource->tracked_layers = side->resources.items[alike - 1].tracked_layers;
        return;
    }
    sqlite3_bind_int64(details, 1, (int64_t)resource->id);
    vkt_db_step(side->db, details, comparison->error);
    resource->description = read_description(comparison, details);
    resource->aspects = sqlite3_column_int(details, 13);
    resource->tracked_layers = sqlite3_column_int(details, 14);
    sqlite3_reset(details);
    vkt_map_put(known, key, (void *)(uintptr_t)(side->resources.count + 1));
}

static int compare_creation(const void *first, const void *second)
{
    const vkt_diff_resource *a = first, *b = second;
    if (a->created_seq != b->created_seq)
        return a->created_seq < b->created_seq ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

static void load_resources(vkt_comparison *comparison, vkt_diff_side *side)
{
    sqlite3_stmt *details = vkt_db_prepare(
        side->db,
        "SELECT format, image_type, tiling, usage, flags, type = 'image', width, height, depth,"
        " mips, layers, samples, CASE type WHEN 'buffer' THEN size END, aspects, tracked_layers"
        " FROM resource_details WHERE id = ?",
        comparison->error);
    sqlite3_stmt *row = vkt_db_prepare(
        side->db,
        "SELECT id, description_id, size, name, created_frame, destroyed_frame, last_use_frame,"
        " created_seq, created_call, first_use_label_id, memory_size, alignment,"
        " iif(swapchain_id NOT NULL, max(coalesce(swapchain_index, 0) + 1, 1), 0) FROM "
        "resource_details",
        comparison->error);
    vkt_map known = {0};
    bool is_sorted = true;
    while (details && vkt_db_step(side->db, row, comparison->error)) {
        const char *name = vkt_db_text(row, 3);
        uint64_t born = vkt_diff_frame_column(side, row, 4);
        uint64_t died = vkt_diff_frame_column(side, row, 5);
        born = born == VKT_DIFF_NEVER ? 0 : born;
        vkt_diff_resource resource = {
            .id = sqlite3_column_int64(row, 0),
            .name = *name ? vkt_diff_intern_text(comparison, name) : NULL,
            .born = born,
            .died = VKT_MAX(died, born),
            .last_use = vkt_diff_frame_column(side, row, 6),
            .created_seq = sqlite3_column_int64(row, 7),
            .created_call = sqlite3_column_int64(row, 8),
            .first_use_label = sqlite3_column_int64(row, 9),
            .memory_size = sqlite3_column_int64(row, 10),
            .alignment = sqlite3_column_int64(row, 11),
        };
        describe(comparison, side, row, details, &known, &resource);
        uint32_t swapchain_images = sqlite3_column_int(row, 12);
        resource.is_swapchain = swapchain_images;
        side->swapchain_images = VKT_MAX(side->swapchain_images, swapchain_images);
        is_sorted &=
            !side->resources.count ||
            compare_creation(&side->resources.items[side->resources.count - 1], &resource) < 0;
        VKT_PUSH(side->resources, resource);
    }
    sqlite3_finalize(row);
    sqlite3_finalize(details);
    vkt_map_free(&known);
    if (!is_sorted)
        qsort(side->resources.items, side->resources.count, sizeof(vkt_diff_resource),
              compare_creation);
    VKT_EACH (resource, side->resources)
        vkt_map_put(&side->by_id, resource->id, resource);
}

/* The analyzer gives a buffer of external memory unknown contents from its creation. */
static void list_imported(vkt_comparison *comparison, const vkt_diff_side *side,
                          resource_list *list)
{
    sqlite3_stmt *row = vkt_db_prepare(
        side->db,
        "SELECT contents FROM (SELECT * FROM runs WHERE first_seq <= ?1 ORDER BY first_seq DESC"
        " LIMIT 1) r JOIN pattern_events e ON e.pattern_id = r.pattern_id AND step = ?1 - "
        "first_seq",
        comparison->error);
    VKT_EACH (resource, side->resources) {
        if (resource->description->is_image || resource->description->size % PAGE_BYTES)
            continue;
        sqlite3_bind_int64(row, 1, (int64_t)resource->created_seq);
        if (vkt_db_step(side->db, row, comparison->error) &&
            sqlite3_column_int(row, 0) == VKT_CONTENTS_UNKNOWN)
            VKT_PUSH(*list, resource);
        sqlite3_reset(row);
    }
    sqlite3_finalize(row);
}

/* A buffer that imports the program's own memory covers whole pages, so it has a page more or less
 * as malloc happens to place that memory. Such sizes are taken as one. */
static void even_out_imported_sizes(vkt_comparison *comparison)
{
    resource_list imported = {0};
    vkt_map sizes = {0};
    for (int side = 0; side < VKT_SIDES; side++)
        list_imported(comparison, &comparison->sides[side], &imported);
    VKT_EACH (buffer, imported)
        vkt_map_put(&sizes, (*buffer)->description->size, *buffer);
    VKT_EACH (buffer, imported) {
        vkt_diff_description evened;
        memcpy(&evened, (*buffer)->description, sizeof evened);
        if (vkt_map_get(&sizes, evened.size - PAGE_BYTES))
            evened.size -= PAGE_BYTES;
        (*buffer)->description = vkt_diff_intern(comparison, &evened, sizeof evened);
        (*buffer)->memory_size = 0;
    }
    vkt_map_free(&sizes);
    VKT_ARRAY_FREE(imported);
}

typedef struct sorter {
    vkt_comparison *comparison;
    vkt_map uneven_stems; /* those with a name that only one side has */
    vkt_map groups, classes;
    vkt_map alike; /* classes again, by the name and description of a member */
} sorter;

/* Programs number their names by frame, by creation order or by address. Where the two runs have
 * the same numbers those tell resources apart; where they do not, they are left out. */
static void find_uneven_stems(sorter *self)
{
    vkt_map names[VKT_SIDES] = {0};
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_EACH (resource, self->comparison->sides[side].resources)
            vkt_map_put(&names[side], (uintptr_t)resource->name, resource);
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_MAP_EACH (entry, &names[side]) {
            vkt_diff_resource *resource = entry->value;
            if (!vkt_map_get(&names[!side], entry->key))
                vkt_map_put(&self->uneven_stems,
                            (uintptr_t)vkt_diff_stem(self->comparison, resource->name), resource);
        }
    }
    for (int side = 0; side < VKT_SIDES; side++)
        vkt_map_free(&names[side]);
}

static const char *family_of(sorter *self, const vkt_diff_resource *resource)
{
    if (resource->is_swapchain || !resource->name)
        return vkt_diff_intern_text(self->comparison,
                                    resource->is_swapchain ? swapchain_family : "");
    const char *stem = vkt_diff_stem(self->comparison, resource->name);
    return vkt_map_get(&self->uneven_stems, (uintptr_t)stem) ? stem : resource->name;
}

static vkt_diff_group *group_of(sorter *self, const vkt_diff_resource *resource)
{
    const vkt_diff_description *description = resource->description;
    const char *family = family_of(self, resource);
    const uint64_t parts[] = {(uintptr_t)family,
                              (uintptr_t)description->format,
                              (uintptr_t)description->usage,
                              (uintptr_t)description->flags,
                              (uintptr_t)description->tiling,
                              (uintptr_t)description->image_type,
                              description->samples,
                              description->is_image};
    uint64_t key = (uintptr_t)vkt_diff_intern(self->comparison, parts, sizeof parts);
    vkt_diff_group *group = vkt_map_get(&self->groups, key);
    if (!group) {
        group = vkt_arena_alloc(&self->comparison->arena, 1, sizeof *group);
        group->family = family;
        vkt_map_put(&self->groups, key, group);
        VKT_PUSH(self->comparison->groups, group);
    }
    return group;
}

static vkt_image_shape shape_of(const vkt_diff_resource *resource)
{
    const VkImageAspectFlags known = VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT |
                                     VK_IMAGE_ASPECT_STENCIL_BIT | VK_IMAGE_ASPECT_PLANE_0_BIT |
                                     VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT;
    return (vkt_image_shape){
        .type = VK_IMAGE_TYPE_2D,
        .aspects = resource->aspects & known,
        .mips = VKT_MAX(VKT_MIN(resource->description->mips, VKT_MAX_MIPS), 1),
        .layers = VKT_MAX(VKT_MIN(resource->tracked_layers, MOST_LAYERS), 1),
    };
}

static vkt_diff_class *find_class(sorter *self, int side, const vkt_diff_group *group,
                                  const vkt_diff_description *description, uint64_t *key)
{
    const uint64_t parts[] = {side, (uintptr_t)group, (uintptr_t)description};
    *key = (uintptr_t)vkt_diff_intern(self->comparison, parts, sizeof parts);
    return vkt_map_get(&self->classes, *key);
}

static vkt_diff_class *class_of(sorter *self, int side, const vkt_diff_resource *resource)
{
    vkt_diff_group *group = group_of(self, resource);
    uint64_t key;
    vkt_diff_class *class = find_class(self, side, group, resource->description, &key);
    if (!class) {
        class = vkt_arena_alloc(&self->comparison->arena, 1, sizeof *class);
        *class = (vkt_diff_class){group, side, resource->description, .shape = shape_of(resource)};
        vkt_map_put(&self->classes, key, class);
        VKT_PUSH(group->classes[side], class);
        VKT_PUSH(self->comparison->sides[side].classes, class);
        class->partner = find_class(self, !side, group, resource->description, &key);
        if (class->partner)
            class->partner->partner = class;
    }
    return class;
}

static void classify(sorter *self, int side, vkt_diff_resource *resource)
{
    uint64_t key =
        vkt_diff_mix(vkt_diff_mix((uintptr_t)resource->description, (uintptr_t)resource->name),
                     2 * side + resource->is_swapchain);
    vkt_diff_class *class = vkt_map_get(&self->alike, key);
    if (!class)
        vkt_map_put(&self->alike, key, class = class_of(self, side, resource));
    VKT_PUSH(class->members, resource);
    resource->class = class;
}

static bool is_same_driver(const vkt_comparison *comparison)
{
    const vkt_diff_side *sides = comparison->sides;
    VKT_EACH (class, sides[VKT_BASELINE].classes) {
        if (!(*class)->partner)
            continue;
        const vkt_diff_resource *own = (*class)->members.items[0];
        const vkt_diff_resource *other = (*class)->partner->members.items[0];
        if (own->memory_size != other->memory_size || own->alignment != other->alignment)
            return false;
    }
    return strcmp(sides[VKT_BASELINE].info->device, sides[VKT_CANDIDATE].info->device) == 0;
}

void vkt_diff_load_inventory(vkt_comparison *comparison)
{
    for (int side = 0; side < VKT_SIDES; side++) {
        load_frames(comparison, &comparison->sides[side]);
        load_resources(comparison, &comparison->sides[side]);
    }
    even_out_imported_sizes(comparison);
    sorter self = {comparison};
    find_uneven_stems(&self);
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_EACH (resource, comparison->sides[side].resources)
            classify(&self, side, resource);
    comparison->same_driver = is_same_driver(comparison);
    vkt_map_free(&self.uneven_stems);
    vkt_map_free(&self.groups);
    vkt_map_free(&self.classes);
    vkt_map_free(&self.alike);
}
