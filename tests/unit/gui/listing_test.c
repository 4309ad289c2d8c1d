#include "gui/state/listing.h"
#include "tests/unit/unit.h"

static vkt_listed_resource resources[] = {
    {.id = 1, .size = 30, .name = "Wall 10", .format = "R8_UNORM", .is_image = true},
    {.id = 2, .size = 10, .name = "wall 9", .format = "BC1", .is_image = true, .writes = 5},
    {.id = 3, .size = 20, .name = "ÉTÉ", .format = "", .findings = {0, 1}},
    {.id = 45, .size = 5, .name = "mesh", .format = "", .findings = {1}},
};
static vkt_listed_allocation allocations[] = {{.id = 6, .size = 25, .name = "heap"}};

static void expect(const char *search, vkt_listing_type type, vkt_listing_order order,
                   const char *expected)
{
    vkt_document document = {.resources = {resources, VKT_COUNT(resources)},
                             .allocations = {allocations, VKT_COUNT(allocations)}};
    vkt_listing listing = {0};
    vkt_listing_fill(&listing, &document, search, type, order);
    g_autoptr(GString) names = g_string_new(NULL);
    VKT_EACH (entry, listing)
        g_string_append_printf(names, "%s;",
                               entry->resource ? entry->resource->name : entry->allocation->name);
    VKT_ARRAY_FREE(listing);
    assert_string_equal(names->str, expected);
}

static void sorts_in_each_order(void **state G_GNUC_UNUSED)
{
    expect("", VKT_LIST_ALL, VKT_BY_FINDINGS, "mesh;ÉTÉ;wall 9;Wall 10;heap;");
    expect("", VKT_LIST_ALL, VKT_BY_NAME, "heap;mesh;wall 9;Wall 10;ÉTÉ;");
    expect("", VKT_LIST_ALL, VKT_BY_SIZE, "Wall 10;heap;ÉTÉ;wall 9;mesh;");
    expect("", VKT_LIST_ALL, VKT_BY_FORMAT, "wall 9;Wall 10;ÉTÉ;heap;mesh;");
    expect("", VKT_LIST_ALL, VKT_BY_CREATION, "Wall 10;wall 9;ÉTÉ;heap;mesh;");
}

static void filters_by_type(void **state G_GNUC_UNUSED)
{
    expect("", VKT_LIST_IMAGES, VKT_BY_CREATION, "Wall 10;wall 9;");
    expect("", VKT_LIST_BUFFERS, VKT_BY_CREATION, "ÉTÉ;mesh;");
    expect("", VKT_LIST_ALLOCATIONS, VKT_BY_CREATION, "heap;");
}

static void searches_names_formats_and_ids(void **state G_GNUC_UNUSED)
{
    expect("  WALL   r8 ", VKT_LIST_ALL, VKT_BY_CREATION, "Wall 10;");
    expect("été", VKT_LIST_ALL, VKT_BY_CREATION, "ÉTÉ;");
    expect("45", VKT_LIST_ALL, VKT_BY_CREATION, "mesh;");
    expect("4", VKT_LIST_ALL, VKT_BY_CREATION, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sorts_in_each_order),
        cmocka_unit_test(filters_by_type),
        cmocka_unit_test(searches_names_formats_and_ids),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
