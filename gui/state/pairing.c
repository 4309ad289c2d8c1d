#include "gui/state/pairing.h"

#include "gui/state/listing.h"

static const vkt_listed_resource *partner_of(const vkt_pairing *pairing, int side, uint64_t id)
{
    return vkt_map_get(&pairing->partners[side], id);
}

static void follow_span(vkt_pairing *pairing, int side)
{
    const VktSession *leader = pairing->sessions[side];
    VktSession *follower = pairing->sessions[!side];
    double ends[] = {leader->span.first, leader->span.end};
    for (int i = 0; i < 2; i++)
        ends[i] = vkt_document_seq_at_position(
            follower->document, vkt_document_frame_position(leader->document, ends[i]) +
                                    (side ? -pairing->frame_shift : pairing->frame_shift));
    vkt_session_set_span(follower, (vkt_time_span){ends[0], ends[1]});
}

static void on_changed(VktSession *leader, unsigned changes, vkt_pairing *pairing)
{
    if (pairing->is_following)
        return;
    pairing->is_following = true;
    int side = leader == pairing->sessions[1];
    VktSession *follower = pairing->sessions[!side];
    if (changes & VKT_CHANGED_SPAN)
        follow_span(pairing, side);
    if (changes & VKT_CHANGED_SELECTION && leader->resource)
        vkt_session_select(follower, partner_of(pairing, side, leader->resource->id),
                           leader->range);
    if (changes & VKT_CHANGED_PAGE)
        vkt_session_show_page(follower, leader->page);
    pairing->is_following = false;
}

static void align_frames(vkt_pairing *pairing)
{
    pairing->frame_shift = 0;
    for (int side = 0; side < 2; side++) {
        VktSession *session = pairing->sessions[side];
        size_t frame = vkt_document_frame_at(session->document, (double)session->seq);
        vkt_session_show_frames(session, frame, frame);
        pairing->frame_shift += side ? (double)frame : -(double)frame;
    }
}

void vkt_pairing_show(vkt_pairing *pairing, const vkt_difference *difference)
{
    pairing->is_following = true;
    for (int side = 0; side < 2; side++) {
        VktSession *session = pairing->sessions[side];
        const vkt_document *document = session->document;
        const vkt_diff_place *place = &difference->sides[side], *other = &difference->sides[!side];
        const vkt_listed_resource *resource = vkt_document_resource(document, place->resource_id);
        vkt_session_select(session,
                           resource ? resource : partner_of(pairing, !side, other->resource_id),
                           difference->range);
        if (place->seq || place->call)
            vkt_session_move_to_call(session, place->call, place->seq);
        else if (other->frame)
            vkt_session_move_to_frame(session, vkt_document_frame_numbered(document, other->frame));
    }
    align_frames(pairing);
    pairing->is_following = false;
}

static void add_flags(vkt_pairing *pairing, int side)
{
    VKT_EACH (difference, pairing->diff.differences) {
        const vkt_diff_place *place = &difference->sides[side];
        if (place->resource_id || place->seq)
            VKT_PUSH(pairing->sessions[side]->flags,
                     (vkt_flag){place->resource_id, place->seq, difference->range});
    }
}

static void list_once(VktSession *session, vkt_map *listed, const vkt_listed_resource *resource)
{
    if (!resource || vkt_map_get(listed, resource->id))
        return;
    vkt_map_put(listed, resource->id, (void *)resource);
    VKT_PUSH(session->listed, resource);
}

/* Partners get the same lane on both sides: those that differ first, and the lone ones last. */
static void list_lanes(vkt_pairing *pairing)
{
    VktSession **sessions = pairing->sessions;
    vkt_map listed[2] = {0};
    vkt_listing listings[2] = {0};
    for (int side = 0; side < 2; side++)
        vkt_listing_fill(&listings[side], sessions[side]->document, "", VKT_LIST_IMAGES,
                         VKT_BY_FINDINGS);
    for (int pass = 0; pass < 2; pass++) {
        VKT_EACH (entry, listings[1]) {
            const vkt_listed_resource *partner = partner_of(pairing, 1, entry->resource->id);
            if (partner && (pass || vkt_session_is_flagged(sessions[1], entry->resource))) {
                list_once(sessions[0], &listed[0], partner);
                list_once(sessions[1], &listed[1], entry->resource);
            }
        }
    }
    for (int side = 0; side < 2; side++) {
        VKT_EACH (entry, listings[side])
            list_once(sessions[side], &listed[side], entry->resource);
        vkt_map_free(&listed[side]);
        VKT_ARRAY_FREE(listings[side]);
    }
}

vkt_pairing *vkt_pairing_new(vkt_document *documents[2], vkt_diff *diff)
{
    vkt_pairing *pairing = g_new0(vkt_pairing, 1);
    pairing->diff = *diff;
    *diff = (vkt_diff){0};
    for (int side = 0; side < 2; side++) {
        VKT_EACH (match, pairing->diff.matches)
            vkt_map_put(
                &pairing->partners[side], match->resource_ids[side],
                (void *)vkt_document_resource(documents[!side], match->resource_ids[!side]));
        pairing->sessions[side] = vkt_session_new(documents[side]);
        add_flags(pairing, side);
    }
    list_lanes(pairing);
    align_frames(pairing);
    for (int side = 0; side < 2; side++) {
        documents[side] = NULL;
        g_signal_connect(pairing->sessions[side], "changed", G_CALLBACK(on_changed), pairing);
    }
    vkt_session_emit(pairing->sessions[1], VKT_CHANGED_SELECTION);
    return pairing;
}

void vkt_pairing_free(vkt_pairing *pairing)
{
    for (int side = 0; side < 2; side++) {
        g_signal_handlers_disconnect_by_data(pairing->sessions[side], pairing);
        g_object_unref(pairing->sessions[side]);
        vkt_map_free(&pairing->partners[side]);
    }
    vkt_diff_free(&pairing->diff);
    g_free(pairing);
}
