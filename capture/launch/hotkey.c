#include "capture/launch/hotkey.h"

#include "base/memory.h"

#include <X11/keysym.h>
#include <string.h>
#include <xcb/xcb.h>
#include <xcb/xinput.h>

struct vkt_hotkey {
    xcb_connection_t *connection;
    uint32_t code;
};

static xcb_keysym_t symbol_of(const char *name)
{
    static const struct {
        const char *name;
        xcb_keysym_t symbol;
    } named[] = {{"Pause", XK_Pause},
                 {"ScrollLock", XK_Scroll_Lock},
                 {"Print", XK_Print},
                 {"Insert", XK_Insert}};
    for (size_t i = 0; i < VKT_COUNT(named); i++)
        if (!strcmp(named[i].name, name))
            return named[i].symbol;
    return XK_F1 + (xcb_keysym_t)strtoul(name + 1, NULL, 10) - 1;
}

/* 0 where no key has the symbol. */
static uint32_t code_of(xcb_connection_t *connection, xcb_keysym_t symbol)
{
    const xcb_setup_t *setup = xcb_get_setup(connection);
    uint8_t count = (uint8_t)(setup->max_keycode - setup->min_keycode + 1);
    xcb_get_keyboard_mapping_reply_t *map = xcb_get_keyboard_mapping_reply(
        connection, xcb_get_keyboard_mapping(connection, setup->min_keycode, count), NULL);
    uint32_t code = 0;
    for (uint32_t i = 0; map && !code && i < count; i++)
        if (xcb_get_keyboard_mapping_keysyms(map)[i * map->keysyms_per_keycode] == symbol)
            code = setup->min_keycode + i;
    free(map);
    return code;
}

/* From XInput 2.1 on, raw events arrive also while a game has grabbed the keyboard. */
static bool listen_to_keys(xcb_connection_t *connection)
{
    xcb_input_xi_query_version_reply_t *version = xcb_input_xi_query_version_reply(
        connection, xcb_input_xi_query_version(connection, 2, 1), NULL);
    if (!version)
        return false;
    free(version);
    struct {
        xcb_input_event_mask_t head;
        uint32_t events;
    } mask = {{XCB_INPUT_DEVICE_ALL_MASTER, 1}, XCB_INPUT_XI_EVENT_MASK_RAW_KEY_PRESS};
    xcb_window_t root = xcb_setup_roots_iterator(xcb_get_setup(connection)).data->root;
    xcb_generic_error_t *failure = xcb_request_check(
        connection, xcb_input_xi_select_events_checked(connection, root, 1, &mask.head));
    bool ok = !failure;
    free(failure);
    return ok;
}

vkt_hotkey *vkt_hotkey_open(const char *name, vkt_error *error)
{
    vkt_hotkey *hotkey = VKT_NEW(vkt_hotkey);
    hotkey->connection = xcb_connect(NULL, NULL);
    const char *problem = "there is no X11 display";
    if (!xcb_connection_has_error(hotkey->connection)) {
        hotkey->code = code_of(hotkey->connection, symbol_of(name));
        if (hotkey->code && listen_to_keys(hotkey->connection))
            return hotkey;
        problem = hotkey->code ? "the display lacks XInput 2" : "the keyboard lacks it";
    }
    vkt_fail(error, VKT_BAD_INPUT, "cannot watch %s: %s", name, problem);
    vkt_hotkey_close(hotkey);
    return NULL;
}

void vkt_hotkey_close(vkt_hotkey *hotkey)
{
    if (hotkey)
        xcb_disconnect(hotkey->connection);
    free(hotkey);
}

int vkt_hotkey_fd(const vkt_hotkey *hotkey)
{
    if (!hotkey || xcb_connection_has_error(hotkey->connection))
        return -1;
    return xcb_get_file_descriptor(hotkey->connection);
}

bool vkt_hotkey_was_pressed(vkt_hotkey *hotkey)
{
    bool was_pressed = false;
    for (xcb_generic_event_t *event; (event = xcb_poll_for_event(hotkey->connection));
         free(event)) {
        const xcb_input_raw_key_press_event_t *key = (const void *)event;
        was_pressed |= event->response_type == XCB_GE_GENERIC &&
                       key->event_type == XCB_INPUT_RAW_KEY_PRESS && key->detail == hotkey->code &&
                       !(key->flags & XCB_INPUT_KEY_EVENT_FLAGS_KEY_REPEAT);
    }
    return was_pressed;
}
