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

static void load_resources(vkt_comparison *comparison, vkt_diff_side *side)
{
    sqlite3_stmt *row = vkt_db_prepare(
        side->db,
        "SELECT format, image_type, tiling, usage, flags, type = 'image', width, height, depth,"
        " mips, layers, samples, CASE type WHEN 'buffer' THEN size END,"
        " id, name, created_frame, destroyed_frame, last_use_frame, created_seq, created_call,"
        " first_use_label_id, memory_size, alignment, aspects, tracked_layers,"
        " swapchain_id IS NOT NULL FROM resource_details ORDER BY created_seq, id",
        comparison->error);
    while (vkt_db_step(side->db, row, comparison->error)) {
        const char *name = vkt_db_text(row, 14);
        uint64_t born = vkt_diff_frame_column(side, row, 15);
        born = born == VKT_DIFF_NEVER ? 0 : born;
        VKT_PUSH(side->resources, (vkt_diff_resource){
                                      .description = read_description(comparison, row),
                                      .id = sqlite3_column_int64(row, 13),
                                      .name = *name ? vkt_diff_intern_text(comparison, name) : NULL,
                                      .born = born,
                                      .died = VKT_MAX(vkt_diff_frame_column(side, row, 16), born),
                                      .last_use = vkt_diff_frame_column(side, row, 17),
                                      .created_seq = sqlite3_column_int64(row, 18),
                                      .created_call = sqlite3_column_int64(row, 19),
                                      .first_use_label = sqlite3_column_int64(row, 20),
                                      .memory_size = sqlite3_column_int64(row, 21),
                                      .alignment = sqlite3_column_int64(row, 22),
                                      .aspects = sqlite3_column_int(row, 23),
                                      .tracked_layers = sqlite3_column_int(row, 24),
                                      .is_swapchain = sqlite3_column_int(row, 25),
                                  });
    }
    sqlite3_finalize(row);
    VKT_EACH (resource, side->resources)
        vkt_map_put(&side->by_id, resource->id, resource);
}

/* The analyzer gives a buffer of external memory unknown contents from its creation. */
static void list_imported(vkt_comparison *comparison, const vkt_diff_side *side,
                          resource_list *list)
{
    sqlite3_stmt *row = vkt_db_prepare(
        side->db,
        "SELECT id FROM resource_details d WHERE type = 'buffer' AND size % ?1 = 0 AND ?2 ="
        " (SELECT contents FROM pattern_events WHERE resource_id = d.id AND kind = ?3 LIMIT 1)",
        comparison->error);
    sqlite3_bind_int(row, 1, PAGE_BYTES);
    sqlite3_bind_int(row, 2, VKT_CONTENTS_UNKNOWN);
    sqlite3_bind_int(row, 3, VKT_EVENT_CREATE);
    while (vkt_db_step(side->db, row, comparison->error)) {
        vkt_diff_resource *buffer = vkt_map_get(&side->by_id, sqlite3_column_int64(row, 0));
        if (buffer)
            VKT_PUSH(*list, buffer);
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

static void count_swapchain_images(vkt_comparison *comparison, vkt_diff_side *side)
{
    sqlite3_stmt *row = vkt_db_prepare(
        side->db, "SELECT max(swapchain_index) + 1 FROM resource_details", comparison->error);
    while (vkt_db_step(side->db, row, comparison->error))
        side->swapchain_images = sqlite3_column_int(row, 0);
    sqlite3_finalize(row);
}

typedef struct sorter {
    vkt_comparison *comparison;
    vkt_map uneven_stems; /* those with a name that only one side has */
    vkt_map groups, classes;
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

static void classify(sorter *self, int side, vkt_diff_resource *resource)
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
        count_swapchain_images(comparison, &comparison->sides[side]);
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
}
