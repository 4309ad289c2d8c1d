#include "replay/memory/reuse.h"

enum {
    /* A placement that is taken over also holds its memory in between, so a small plan is tighter
     * without. */
    SMALL_PLAN = 4096
};

static bool is_plain_image(const vkt_placement *placement)
{
    return !placement->signature &&
           !(placement->flags & ~(VKT_PLACEMENT_WRITABLE | VKT_PLACEMENT_TRANSIENT));
}

static bool are_alike(const vkt_placement *a, const vkt_placement *b)
{
    return a->part == b->part && a->offset == b->offset && a->size == b->size &&
           a->flags == b->flags && a->needs.size == b->needs.size &&
           a->needs.alignment == b->needs.alignment &&
           a->needs.memoryTypeBits == b->needs.memoryTypeBits;
}

/* Whether nothing but a placement is planned for the resource, and that not for a plane. */
static bool is_bare(const vkt_planned *planned)
{
    return !planned->placements[1] && !planned->placements[2] && !planned->row_count &&
           !planned->is_made_whole && !planned->presentable && !planned->sparse;
}

static bool is_disjoint(const vkt_surveyor *surveyor, uint64_t id)
{
    const vkt_resource *image = vkt_objects_resource(surveyor->objects, id);
    return !image || !image->is_image || image->image_info->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
}

uint32_t vkt_reuse_take(vkt_surveyor *surveyor, vkt_ranges *spare, const vkt_placement *wanted)
{
    vkt_survey *survey = surveyor->survey;
    vkt_planned *own = vkt_survey_resource(survey, wanted->resource);
    uint64_t end = vkt_end_of(wanted->offset, wanted->size ? wanted->size : wanted->needs.size);
    bool may_take = spare->count && is_plain_image(wanted) && is_bare(own) &&
                    !is_disjoint(surveyor, wanted->resource);
    VKT_EACH_OVERLAP (range, spare, wanted->offset, end) {
        uint32_t index = range->value;
        vkt_placement *former = &survey->plan.placements.items[index];
        if (!may_take || !are_alike(former, wanted))
            continue;
        vkt_ranges_remove(spare, former->offset, index);
        former->end = UINT64_MAX;
        former->takeovers++;
        vkt_map_put(&survey->planned, wanted->resource,
                    vkt_survey_resource(survey, former->resource));
        surveyor->unused = own;
        return index + 1;
    }
    for (const vkt_range *range; (range = vkt_ranges_next(spare, NULL, wanted->offset, end));)
        vkt_ranges_remove(spare, range->begin, range->value);
    return 0;
}

void vkt_reuse_offer(vkt_surveyor *surveyor, vkt_ranges *spare, uint32_t index)
{
    const vkt_survey *survey = surveyor->survey;
    const vkt_placement *ended = &survey->plan.placements.items[index];
    const vkt_planned *planned = vkt_survey_resource(survey, ended->resource);
    if (survey->plan.placements.count > SMALL_PLAN && is_plain_image(ended) && is_bare(planned) &&
        planned->placements[0] == index + 1)
        vkt_ranges_add(spare, ended->offset, ended->offset + ended->size, index);
}

void vkt_reuse_forget(vkt_surveyor *surveyor, uint64_t id)
{
    vkt_survey *survey = surveyor->survey;
    vkt_planned *planned = vkt_survey_resource(survey, id);
    if (!planned || !planned->placements[0])
        return;
    const vkt_placement *placement = &survey->plan.placements.items[planned->placements[0] - 1];
    if (!placement->takeovers || placement->resource == id)
        return;
    vkt_map_remove(&survey->planned, id);
    VKT_PUSH(survey->takers, (vkt_map_entry){id, planned});
}

static int compare_ids(const void *a, const void *b)
{
    uint64_t first = ((const vkt_map_entry *)a)->key, second = ((const vkt_map_entry *)b)->key;
    return (first > second) - (first < second);
}

void vkt_reuse_finish(vkt_survey *survey)
{
    if (survey->takers.count)
        qsort(survey->takers.items, survey->takers.count, sizeof(vkt_map_entry), compare_ids);
    survey->has_sorted_takers = survey->takers.count;
}

vkt_planned *vkt_survey_resource(const vkt_survey *survey, uint64_t id)
{
    vkt_planned *planned = vkt_map_get(&survey->planned, id);
    if (planned || !survey->has_sorted_takers)
        return planned;
    const vkt_map_entry *taker = bsearch(&(vkt_map_entry){id}, survey->takers.items,
                                         survey->takers.count, sizeof *taker, compare_ids);
    return taker ? taker->value : NULL;
}
