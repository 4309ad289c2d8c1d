#include "gui/state/listing.h"

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* An allocation, as a resource with no format, findings or activity. */
static const vkt_listed_resource *as_resource(const vkt_entry *entry, vkt_listed_resource *room)
{
    const vkt_listed_allocation *memory = entry->allocation;
    if (!memory)
        return entry->resource;
    *room = (vkt_listed_resource){
        .id = memory->id, .size = memory->size, .name = memory->name, .format = ""};
    return room;
}

static bool contains(const char *text, const char *folded_word)
{
    if (g_str_is_ascii(text))
        return strcasestr(text, folded_word);
    g_autofree char *folded = g_utf8_casefold(text, -1);
    return strstr(folded, folded_word);
}

static bool matches(const vkt_entry *entry, char **words)
{
    vkt_listed_resource room;
    const vkt_listed_resource *item = as_resource(entry, &room);
    for (; *words; words++) {
        guint64 id;
        if (!contains(item->name, *words) && !contains(item->format, *words) &&
            !(g_ascii_string_to_unsigned(*words, 10, 1, G_MAXUINT64, &id, NULL) && id == item->id))
            return false;
    }
    return true;
}

/* "mip 2" comes before "mip 10". */
static int compare_names(const char *a, const char *b)
{
    for (; *a && *b; a++, b++) {
        if (g_ascii_isdigit(*a) && g_ascii_isdigit(*b)) {
            size_t a_digits = strspn(a, "0123456789"), b_digits = strspn(b, "0123456789");
            if (a_digits != b_digits)
                return COMPARE(a_digits, b_digits);
        }
        if (g_ascii_tolower(*a) != g_ascii_tolower(*b))
            break;
    }
    return COMPARE((uint8_t)g_ascii_tolower(*a), (uint8_t)g_ascii_tolower(*b));
}

static int compare_findings(const vkt_listed_resource *a, const vkt_listed_resource *b)
{
    for (int i = 0; i < VKT_SEVERITY_NOTE; i++)
        if (a->findings[i] != b->findings[i])
            return COMPARE(b->findings[i], a->findings[i]);
    if (a->is_target != b->is_target)
        return b->is_target - a->is_target;
    if (a->is_image != b->is_image)
        return b->is_image - a->is_image;
    if (a->writes != b->writes)
        return COMPARE(b->writes, a->writes);
    return COMPARE(b->reads, a->reads);
}

static int compare(const void *left, const void *right, void *context)
{
    vkt_listing_order order = *(const vkt_listing_order *)context;
    vkt_listed_resource a_room, b_room;
    const vkt_listed_resource *a = as_resource(left, &a_room), *b = as_resource(right, &b_room);
    int result = 0;
    if (order == VKT_BY_FINDINGS)
        result = compare_findings(a, b);
    else if (order == VKT_BY_NAME)
        result = compare_names(a->name, b->name);
    else if (order == VKT_BY_SIZE)
        result = COMPARE(b->size, a->size);
    else if (order == VKT_BY_FORMAT && a->format != b->format)
        result = a->is_image != b->is_image ? b->is_image - a->is_image
                                            : compare_names(a->format, b->format);
    return result ? result : COMPARE(a->id, b->id);
}

void vkt_listing_fill(vkt_listing *listing, const vkt_document *document, const char *search,
                      vkt_listing_type type, vkt_listing_order order)
{
    g_autofree char *folded = g_utf8_casefold(search, -1);
    g_auto(GStrv) words = g_strsplit(folded, " ", 0);
    listing->count = 0;
    VKT_EACH (resource, document->resources) {
        vkt_entry entry = {.resource = resource};
        vkt_listing_type own = resource->is_image ? VKT_LIST_IMAGES : VKT_LIST_BUFFERS;
        if ((type == VKT_LIST_ALL || type == own) && matches(&entry, words))
            VKT_PUSH(*listing, entry);
    }
    VKT_EACH (allocation, document->allocations) {
        vkt_entry entry = {.allocation = allocation};
        if ((type == VKT_LIST_ALL || type == VKT_LIST_ALLOCATIONS) && matches(&entry, words))
            VKT_PUSH(*listing, entry);
    }
    if (listing->count)
        qsort_r(listing->items, listing->count, sizeof *listing->items, compare, &order);
}
