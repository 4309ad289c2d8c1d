#include "capture/loader_check.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <string.h>

enum {
    MOST_FRAMES = 24
};

bool vkt_is_loader_checking_extensions(void)
{
    static const char in_this_layer = 0;
    void *frames[MOST_FRAMES];
    int count = backtrace(frames, MOST_FRAMES);
    Dl_info layer, place;
    if (!dladdr(&in_this_layer, &layer))
        return false;
    const void *loader = NULL;
    /* A sanitizer's backtrace() is a frame before the layer's own. */
    bool has_reached_layer = false;
    for (int i = 0; i < count && dladdr(frames[i], &place); i++) {
        has_reached_layer |= place.dli_fbase == layer.dli_fbase;
        if (!has_reached_layer || place.dli_fbase == layer.dli_fbase)
            continue;
        if (loader ? place.dli_fbase != loader : !strstr(place.dli_fname, "libvulkan.so"))
            return false;
        loader = place.dli_fbase;
        if (place.dli_sname && !strcmp(place.dli_sname, "vkCreateDevice"))
            return true;
    }
    return false;
}
