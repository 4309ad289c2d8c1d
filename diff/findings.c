/* Findings that are new, and findings that are gone. */
#include "diff/comparison.h"

#include <string.h>

typedef struct finding {
    uint64_t topic;   /* a hash of the kind, the rule and the object */
    uint64_t variant; /* of the topic and the signature */
    const char *kind, *vuid, *severity, *object, *message;
    const vkt_diff_resource *resource;
    vkt_resource_range range;
    uint64_t seq, frame, call, label, count, last_frame;
} finding;

typedef struct finding_set {
    VKT_ARRAY(finding) list;
    vkt_map kinds; /* that the run was checked for */
    vkt_map variants;
    vkt_map topics; /* to the number of variants */
} finding_set;

/* Sizes of a fleeting resource come and go, so its group stands for it. */
static uint64_t subject_of(vkt_comparison *comparison, const finding *each)
{
    if (!each->resource)
        return (uintptr_t)vkt_diff_stem(comparison, each->object);
    const vkt_diff_class *class = vkt_diff_identity(each->resource->class);
    return class->group->varies || class->group->leaks ? (uintptr_t) class->group
                                                       : (uintptr_t) class;
}

static finding read_finding(vkt_comparison *comparison, const vkt_diff_side *run, sqlite3_stmt *row)
{
    finding each = {0};
    const char **texts[] = {&each.kind, &each.vuid, &each.severity, &each.object, &each.message};
    uint64_t *numbers[] = {&each.seq,   &each.call,         &each.label,
                           &each.count, &each.range.offset, &each.range.size};
    uint32_t *range[] = {&each.range.aspects, &each.range.mip, &each.range.mips, &each.range.layer,
                         &each.range.layers};
    int column = 0;
    for (size_t i = 0; i < VKT_COUNT(texts); i++)
        *texts[i] = vkt_diff_intern_text(comparison, vkt_db_text(row, column++));
    for (size_t i = 0; i < VKT_COUNT(numbers); i++)
        *numbers[i] = sqlite3_column_int64(row, column++);
    for (size_t i = 0; i < VKT_COUNT(range); i++)
        *range[i] = sqlite3_column_int(row, column++);
    each.frame = vkt_diff_frame_column(run, row, column++);
    each.last_frame = vkt_diff_frame_column(run, row, column++);
    each.resource = vkt_map_get(&run->by_id, sqlite3_column_int64(row, column++));
    const uint64_t topic[] = {(uintptr_t)each.kind, (uintptr_t)each.vuid, (uintptr_t)each.severity,
                              subject_of(comparison, &each)};
    each.topic = (uintptr_t)vkt_diff_intern(comparison, topic, sizeof topic);
    each.variant =
        vkt_diff_mix(each.topic, (uintptr_t)vkt_diff_stem(comparison, vkt_db_text(row, column)));
    return each;
}

static finding_set load_findings(vkt_comparison *comparison, const vkt_diff_side *run)
{
    finding_set set = {0};
    sqlite3_stmt *row = vkt_db_prepare(
        run->db,
        "SELECT kind, vuid, severity, object_name, message, seq, call, label_id, count, offset,"
        " size, aspects, mip, mips, layer, layers, coalesce(frame, 0), coalesce(last_frame, 0),"
        " resource_id, signature FROM finding_details ORDER BY id",
        comparison->error);
    while (vkt_db_step(run->db, row, comparison->error)) {
        finding each = read_finding(comparison, run, row);
        if (vkt_map_get(&set.variants, each.variant))
            continue;
        uint64_t *variants = vkt_map_get(&set.topics, each.topic);
        variants = variants ? variants : vkt_arena_alloc(&comparison->arena, 1, sizeof *variants);
        ++*variants;
        vkt_map_put(&set.topics, each.topic, variants);
        vkt_map_put(&set.variants, each.variant, variants);
        VKT_PUSH(set.list, each);
    }
    sqlite3_finalize(row);
    row = vkt_db_prepare(run->db, "SELECT kind FROM checked_kinds", comparison->error);
    while (vkt_db_step(run->db, row, comparison->error)) {
        const char *kind = vkt_diff_intern_text(comparison, vkt_db_text(row, 0));
        vkt_map_put(&set.kinds, (uintptr_t)kind, (void *)kind);
    }
    sqlite3_finalize(row);
    return set;
}

static bool counts(vkt_comparison *comparison, int side, const finding *each)
{
    const vkt_diff_config *config = comparison->config;
    const vkt_diff_side *own = &comparison->sides[side], *other = &comparison->sides[!side];
    vkt_diff_severity severity = strcmp(each->severity, "note") == 0      ? VKT_DIFF_NOTE
                                 : strcmp(each->severity, "warning") == 0 ? VKT_DIFF_WARNING
                                                                          : VKT_DIFF_ERROR;
    bool repeats = each->count > 1 && each->last_frame > each->frame &&
                   each->last_frame >= own->frames.count / 2;
    if (severity < config->findings || (other->info->trimmed && !own->info->trimmed && !repeats))
        return false;
    if (!comparison->same_driver && strcmp(each->kind, "granularity-overlap") == 0)
        return false;
    /* Advice follows from when the host happens to wait. */
    if (strncmp(each->kind, "barrier-", strlen("barrier-")) == 0)
        return false;
    if (severity == VKT_DIFF_NOTE) {
        /* A note of a few frames can come of timing, and one of other layouts is no more news. */
        const vkt_diff_class *class = each->resource ? each->resource->class : NULL;
        if (!repeats || each->count * 5 < own->frames.count || (class && class->barriers_changed))
            return false;
    }
    return !vkt_diff_leave_out(comparison, side, each->frame);
}

static void report(vkt_comparison *comparison, int side, const finding *each)
{
    vkt_diff *diff = comparison->diff;
    const vkt_diff_side *run = &comparison->sides[side];
    const vkt_diff_config *config = comparison->config;
    if (vkt_diff_config_ignores(config, VKT_DIFF_FINDING, VKT_DIFF_BY_FINDING, each->kind) ||
        vkt_diff_config_ignores(config, VKT_DIFF_FINDING, VKT_DIFF_BY_FINDING, each->vuid)) {
        diff->ignored++;
        return;
    }
    vkt_difference difference = {
        .kind = VKT_DIFF_FINDING,
        .improvement = side == VKT_BASELINE,
        .resource = each->resource  ? vkt_diff_name(comparison, each->resource)
                    : *each->object ? vkt_diff_text(diff, "%s", each->object)
                                    : NULL,
        .range = each->range,
        .message = vkt_diff_text(diff, "%s %s %s%s%s: %s", side == VKT_BASELINE ? "fixed" : "new",
                                 each->severity, each->kind, *each->vuid ? " " : "", each->vuid,
                                 each->message),
    };
    const char *label = vkt_db_label_path(run->db, each->label);
    difference.sides[side] = (vkt_diff_place){each->resource ? each->resource->id : 0,
                                              each->seq,
                                              run->info->first_frame + each->frame,
                                              each->call,
                                              *label ? vkt_diff_text(diff, "%s", label) : NULL,
                                              vkt_diff_text(diff, "%s", each->kind)};
    const vkt_diff_class *partner = each->resource ? each->resource->class->partner : NULL;
    if (partner)
        difference.sides[!side] =
            vkt_diff_place_of(comparison, !side, partner->members.items[0], NULL);
    difference.sides[!side].value = "no such finding";
    vkt_diff_record(comparison, &difference);
}

/* A finding whose details shifted is the same finding: a topic must have gained a variant. */
static bool is_only_in(const finding_set *own, const finding_set *other, const finding *each)
{
    const uint64_t *variants = vkt_map_get(&own->topics, each->topic);
    const uint64_t *other_variants = vkt_map_get(&other->topics, each->topic);
    return !vkt_map_get(&other->variants, each->variant) &&
           (!other_variants || *variants > *other_variants);
}

/* An analysis that knows no hazards does not look for unwritten buffers either. */
static bool was_checked_for(vkt_comparison *comparison, const finding_set *set, const finding *each)
{
    bool is_unwritten_buffer = each->range.size && strcmp(each->kind, "read-undefined") == 0;
    const char *kind = is_unwritten_buffer
                           ? vkt_diff_intern_text(comparison, "hazard-read-after-write")
                           : each->kind;
    return vkt_map_get(&set->kinds, (uintptr_t)kind);
}

static void remark_on_kinds(vkt_comparison *comparison, const finding_set sets[VKT_SIDES], int side)
{
    static const char *const names[] = {"baseline", "candidate"};
    vkt_diff *diff = comparison->diff;
    const char *list = NULL;
    sqlite3_stmt *row =
        vkt_db_prepare(comparison->sides[side].db, "SELECT kind FROM checked_kinds ORDER BY kind",
                       comparison->error);
    while (vkt_db_step(comparison->sides[side].db, row, comparison->error)) {
        const char *kind = vkt_diff_intern_text(comparison, vkt_db_text(row, 0));
        if (!vkt_map_get(&sets[!side].kinds, (uintptr_t)kind))
            list = list ? vkt_diff_text(diff, "%s, %s", list, kind) : kind;
    }
    sqlite3_finalize(row);
    if (list)
        VKT_PUSH(diff->remarks, vkt_diff_text(diff,
                                              "not compared, since the %s was not checked for "
                                              "them: %s. Analyze its trace again to compare these",
                                              names[!side], list));
}

void vkt_diff_compare_findings(vkt_comparison *comparison)
{
    finding_set sets[VKT_SIDES];
    for (int side = 0; side < VKT_SIDES; side++)
        sets[side] = load_findings(comparison, &comparison->sides[side]);
    for (int side = 0; side < VKT_SIDES; side++)
        remark_on_kinds(comparison, sets, side);
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_EACH (each, sets[side].list)
            if (was_checked_for(comparison, &sets[!side], each) &&
                is_only_in(&sets[side], &sets[!side], each) && counts(comparison, side, each))
                report(comparison, side, each);
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_ARRAY_FREE(sets[side].list);
        vkt_map_free(&sets[side].kinds);
        vkt_map_free(&sets[side].variants);
        vkt_map_free(&sets[side].topics);
    }
}
