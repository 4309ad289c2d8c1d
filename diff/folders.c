#include "base/folder.h"
#include "diff/job.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

enum {
    /* Links are followed, and may form a loop. */
    DEEPEST = 8
};

typedef struct search {
    vkt_diff_entries *entries;
    int side;
    bool pixels;
    size_t root_length;
    vkt_arena *arena;
    vkt_error *error;
} search;

bool vkt_diff_is_frame_picture(const char *name, uint64_t *frame)
{
    if (strncasecmp(name, "frame-", strlen("frame-")) != 0)
        return false;
    name += strlen("frame-");
    size_t digits = strspn(name, "0123456789");
    *frame = strtoull(name, NULL, 10);
    return digits && digits < 19 && strcasecmp(name + digits, ".png") == 0;
}

static vkt_diff_input *add_entry(search *self, const char *path, size_t ending_length)
{
    char *name = vkt_arena_strdup(self->arena, path + self->root_length + 1);
    name[strlen(name) - ending_length] = '\0';
    VKT_PUSH(*self->entries, (vkt_diff_entry){name});
    return &self->entries->items[self->entries->count - 1].inputs[self->side];
}

static bool search_folder(search *self, const char *folder, int depth)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return vkt_fail(self->error, VKT_BAD_INPUT, "cannot list %s: %s", folder, strerror(errno));
    bool has_pictures = false, listed = true;
    for (struct dirent *entry; listed && (entry = readdir(listing));) {
        if (entry->d_name[0] == '.')
            continue;
        char *path = vkt_sprintf("%s/%s", folder, entry->d_name);
        const char *ending = strrchr(entry->d_name, '.');
        uint64_t frame;
        if (vkt_is_folder(path))
            listed = depth == DEEPEST || search_folder(self, path, depth + 1);
        else if (ending && strcasecmp(ending, ".vkt") == 0)
            add_entry(self, path, strlen(ending))->trace = vkt_arena_strdup(self->arena, path);
        else if (ending && strcasecmp(ending, ".db") == 0)
            add_entry(self, path, strlen(ending))->database = vkt_arena_strdup(self->arena, path);
        else
            has_pictures |= vkt_diff_is_frame_picture(entry->d_name, &frame);
        free(path);
    }
    closedir(listing);
    if (has_pictures && self->pixels && depth && self->side == VKT_BASELINE)
        add_entry(self, folder, 0)->pictures = vkt_arena_strdup(self->arena, folder);
    return listed;
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const vkt_diff_entry *)a)->name, ((const vkt_diff_entry *)b)->name);
}

static void merge(vkt_diff_entry *into, const vkt_diff_entry *from)
{
    for (int side = 0; side < VKT_SIDES; side++) {
        vkt_diff_input *input = &into->inputs[side];
        const vkt_diff_input *more = &from->inputs[side];
        input->trace = input->trace ? input->trace : more->trace;
        input->database = input->database ? input->database : more->database;
        input->pictures = input->pictures ? input->pictures : more->pictures;
    }
}

bool vkt_diff_find_entries(vkt_diff_entries *entries, const char *const folders[VKT_SIDES],
                           bool pixels, vkt_arena *arena, vkt_error *error)
{
    for (int side = 0; side < VKT_SIDES; side++) {
        char *root = vkt_arena_strdup(arena, folders[side]);
        for (size_t length = strlen(root); length > 1 && root[length - 1] == '/';)
            root[--length] = '\0';
        if (!search_folder(&(search){entries, side, pixels, strlen(root), arena, error}, root, 0))
            return false;
    }
    if (!entries->count)
        return vkt_fail(error, VKT_BAD_INPUT, "%s and %s hold no traces (.vkt) or databases (.db)",
                        folders[0], folders[1]);
    qsort(entries->items, entries->count, sizeof *entries->items, compare_entries);
    vkt_diff_entry *last = entries->items;
    VKT_EACH (entry, *entries) {
        if (compare_entries(last, entry) == 0)
            merge(last, entry);
        else
            *++last = *entry;
    }
    entries->count = last - entries->items + 1;
    return true;
}
