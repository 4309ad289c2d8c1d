#include "gui/widgets/palette.h"

#define RGBA(hex, alpha)                                                                           \
    {                                                                                              \
        ((hex) >> 16) / 255.f, ((hex) >> 8 & 255) / 255.f, ((hex)&255) / 255.f, alpha              \
    }
#define RGB(hex) RGBA(hex, 1)

static const struct {
    const char *name, *abbreviation;
    GdkRGBA color;
} hues[VKT_HUE_COUNT] = {
    [VKT_HUE_UNDEFINED] = {"Undefined", "UNDEF", RGB(0xDDDDDD)},
    [VKT_HUE_COLOR] = {"Colour", "COLOR", RGB(0xEE8866)},
    [VKT_HUE_DEPTH] = {"Depth", "DEPTH", RGB(0xEEDD88)},
    [VKT_HUE_SHADER_READ] = {"Shader read", "READ", RGB(0x77AADD)},
    [VKT_HUE_DEPTH_READ] = {"Depth read", "READ", RGB(0x99DDFF)},
    [VKT_HUE_TRANSFER_SRC] = {"Copy src", "SRC", RGB(0xBBCC33)},
    [VKT_HUE_TRANSFER_DST] = {"Copy dst", "DST", RGB(0x44BB99)},
    [VKT_HUE_PRESENT] = {"Present", "PRESENT", RGB(0xA38BFA)},
    [VKT_HUE_GENERAL] = {"General, other", NULL, RGB(0xFFAABB)},
};

static const vkt_theme light = {
    .background = RGB(0xFFFFFF),
    .raised = RGB(0xF6F7F9),
    .line = RGB(0xDFE2E7),
    .text = RGB(0x20242B),
    .dim = RGB(0x646B77),
    .ink = RGB(0x15181D),
    .accent = RGB(0x1C64D8),
    .selection = RGBA(0x1C64D8, 0.13f),
    .bar = RGB(0x9FB4D0),
    .label = RGB(0xE1E5F0),
    .memory = RGB(0x7B3FB5),
    .error = RGB(0xC8102E),
    .warning = RGB(0xB86E00),
    .note = RGB(0x646B77),
};

static const vkt_theme dark = {
    .background = RGB(0x1D1F24),
    .raised = RGB(0x25282E),
    .line = RGB(0x373B44),
    .text = RGB(0xE8EAEE),
    .dim = RGB(0x9CA3AF),
    .ink = RGB(0x15181D),
    .accent = RGB(0x6FB1FF),
    .selection = RGBA(0x6FB1FF, 0.16f),
    .bar = RGB(0x526582),
    .label = RGB(0x394052),
    .memory = RGB(0xC9A2F2),
    .error = RGB(0xFF6371),
    .warning = RGB(0xF5C242),
    .note = RGB(0x9CA3AF),
};

vkt_hue vkt_hue_of_layout(VkImageLayout layout)
{
    switch (layout) {
    case VK_IMAGE_LAYOUT_UNDEFINED:
        return VKT_HUE_UNDEFINED;
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL:
        return VKT_HUE_COLOR;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL:
        return VKT_HUE_DEPTH;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL:
        return VKT_HUE_SHADER_READ;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
        return VKT_HUE_DEPTH_READ;
    case VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL:
        return VKT_HUE_TRANSFER_SRC;
    case VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL:
        return VKT_HUE_TRANSFER_DST;
    case VK_IMAGE_LAYOUT_PRESENT_SRC_KHR:
    case VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR:
        return VKT_HUE_PRESENT;
    default:
        return VKT_HUE_GENERAL;
    }
}

const GdkRGBA *vkt_hue_color(vkt_hue hue)
{
    return &hues[hue].color;
}

const char *vkt_hue_name(vkt_hue hue)
{
    return hues[hue].name;
}

const char *vkt_hue_abbreviation(vkt_hue hue)
{
    return hues[hue].abbreviation;
}

/* Judged by the theme's text colour, so that GTK_THEME and third-party themes are followed too. */
bool vkt_theme_is_dark(GtkWidget *widget)
{
    GdkRGBA text;
    gtk_style_context_get_color(
        gtk_widget_get_style_context(GTK_WIDGET(gtk_widget_get_root(widget))), &text);
    return text.red + text.green + text.blue > 1.5f;
}

const vkt_theme *vkt_theme_of(GtkWidget *widget)
{
    return vkt_theme_is_dark(widget) ? &dark : &light;
}

GdkRGBA vkt_color_faded(const GdkRGBA *color, float alpha)
{
    return (GdkRGBA){color->red, color->green, color->blue, color->alpha * alpha};
}
