/* The viewer's colours. Layouts use Paul Tol's "light" scheme, with violet for its olive. They stay
 * distinct under colour blindness and take dark text, so they are the same in both themes. */
#pragma once

#include <gtk/gtk.h>
#include <vulkan/vulkan_core.h>

/* Layouts that serve one purpose share a colour; their labels tell them apart. */
typedef enum vkt_hue {
    VKT_HUE_UNDEFINED,
    VKT_HUE_COLOR,
    VKT_HUE_DEPTH,
    VKT_HUE_SHADER_READ,
    VKT_HUE_DEPTH_READ,
    VKT_HUE_TRANSFER_SRC,
    VKT_HUE_TRANSFER_DST,
    VKT_HUE_PRESENT,
    VKT_HUE_GENERAL,
    VKT_HUE_COUNT,
} vkt_hue;

vkt_hue vkt_hue_of_layout(VkImageLayout layout);
const GdkRGBA *vkt_hue_color(vkt_hue hue);
const char *vkt_hue_name(vkt_hue hue);

/* For a space that is too narrow for a layout's name; NULL where the hue says too little. */
const char *vkt_hue_abbreviation(vkt_hue hue);

typedef struct vkt_theme {
    GdkRGBA background, raised, line, text, dim;
    GdkRGBA ink; /* text and marks on a hue */
    GdkRGBA accent, selection, bar, label, memory;
    GdkRGBA error, warning, note;
} vkt_theme;

/* The colours that suit the GTK theme in which `widget` is shown. */
const vkt_theme *vkt_theme_of(GtkWidget *widget);
bool vkt_theme_is_dark(GtkWidget *widget);

GdkRGBA vkt_color_faded(const GdkRGBA *color, float alpha);
