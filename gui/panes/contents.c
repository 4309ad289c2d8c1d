/* The pixels of the selected subresource at the cursor. It replays only while it is in view. */
#include "gui/panes/pane.h"
#include "gui/state/fetch.h"
#include "gui/state/words.h"
#include "gui/widgets/dialog.h"
#include "gui/widgets/image.h"
#include "gui/widgets/rows.h"

#include <inttypes.h>
#include <math.h>

enum {
    SETTLING_MILLISECONDS = 150 /* so that dragging the cursor does not start a replay a step */
};

G_DECLARE_FINAL_TYPE(VktContentsPane, vkt_contents_pane, VKT, CONTENTS_PANE, VktPane)

struct _VktContentsPane {
    VktPane parent;
    GtkWidget *tools, *channels, *black, *white, *slice, *sample;
    GtkWidget *image, *notice, *spinner, *message, *caption, *texel;
    vkt_fetch_request request; /* wanted; its `image` is 0 where nothing is */
    vkt_fetch *fetch;
    unsigned settling;
    vkt_pixels pixels;
    vkt_picture_view view;
    uint64_t shown_image;
    bool is_setting_tools;
};

G_DEFINE_FINAL_TYPE(VktContentsPane, vkt_contents_pane, vkt_pane_get_type())

static void show_notice(VktContentsPane *self, const char *message, bool is_busy)
{
    vkt_label_set(self->message, message);
    gtk_widget_set_visible(self->notice, message != NULL);
    gtk_widget_set_visible(self->spinner, is_busy);
    gtk_spinner_set_spinning(GTK_SPINNER(self->spinner), is_busy);
}

static void show_nothing(VktContentsPane *self, const char *message)
{
    vkt_pixels_free(&self->pixels);
    vkt_image_show(VKT_IMAGE(self->image), (vkt_picture){0});
    vkt_label_set(self->caption, NULL);
    gtk_widget_set_sensitive(self->tools, FALSE);
    show_notice(self, message, false);
}

static double read_level(GtkWidget *entry, double otherwise)
{
    const char *text = gtk_editable_get_text(GTK_EDITABLE(entry));
    char *end;
    double level = g_ascii_strtod(text, &end);
    bool is_valid = end != text && !*end && isfinite(level);
    (is_valid ? gtk_widget_remove_css_class : gtk_widget_add_css_class)(entry, "error");
    return is_valid ? level : otherwise;
}

static void on_tools(VktContentsPane *self)
{
    vkt_picture_view *view = &self->view;
    if (self->is_setting_tools || !self->pixels.values)
        return;
    view->channels = 0;
    for (unsigned i = 0; i < 4; i++)
        if (gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(vkt_row_child(self->channels, i))))
            view->channels |= 1u << i;
    view->black = read_level(self->black, view->black);
    view->white = read_level(self->white, view->white);
    view->slice = (uint32_t)gtk_spin_button_get_value_as_int(GTK_SPIN_BUTTON(self->slice));
    int sample = gtk_spin_button_get_value_as_int(GTK_SPIN_BUTTON(self->sample));
    view->one_sample = sample >= 0;
    view->sample = (uint32_t)MAX(sample, 0);
    vkt_image_show(VKT_IMAGE(self->image), vkt_picture_from_pixels(&self->pixels, view));
}

static void set_levels(VktContentsPane *self, double black, double white)
{
    GtkWidget *entries[] = {self->black, self->white};
    const double levels[] = {black, white};
    self->is_setting_tools = true;
    for (int i = 0; i < 2; i++) {
        g_autofree char *text = g_strdup_printf("%.7g", levels[i]);
        gtk_editable_set_text(GTK_EDITABLE(entries[i]), text);
    }
    self->is_setting_tools = false;
}

static void on_fit_range(VktContentsPane *self)
{
    double least, greatest;
    vkt_pixels_range(&self->pixels, &least, &greatest);
    set_levels(self, least, greatest);
    on_tools(self);
}

static void offer_range(GtkWidget *spin, int least, uint32_t count)
{
    gtk_spin_button_set_range(GTK_SPIN_BUTTON(spin), least, count > 1 ? count - 1.0 : least);
    gtk_widget_set_visible(gtk_widget_get_parent(spin), count > 1);
}

static gboolean on_sample_output(GtkSpinButton *spin)
{
    if (gtk_spin_button_get_value(spin) >= 0)
        return FALSE;
    gtk_editable_set_text(GTK_EDITABLE(spin), "all");
    return TRUE;
}

static int on_sample_input(GtkSpinButton *spin, double *value)
{
    *value = -1;
    return g_str_equal(gtk_editable_get_text(GTK_EDITABLE(spin)), "all");
}

static void show_caption(VktContentsPane *self)
{
    const vkt_fetch_request *request = &self->request;
    const vkt_listed_resource *image =
        vkt_document_resource(vkt_pane_document(self), request->image);
    vkt_resource_range range = {0,
                                0,
                                request->aspect,
                                request->mip,
                                1,
                                request->layer,
                                image->depth > 1 ? image->layers : 1};
    vkt_range_text part = vkt_words_range(image, &range);
    g_autofree char *caption =
        g_strdup_printf("%s%s%s · %" PRIu32 "×%" PRIu32 " · after call %" PRIu64, image->name,
                        part.text[0] ? ", " : "", part.text, self->pixels.width,
                        self->pixels.height, request->call);
    vkt_label_set(self->caption, caption);
}

/* The range that the user set stays for as long as the image and its aspect do. */
static void on_fetched(void *context, vkt_pixels *pixels, const char *failure)
{
    VktContentsPane *self = context;
    self->fetch = NULL;
    if (!pixels) {
        show_nothing(self, failure);
        return;
    }
    bool is_other =
        self->shown_image != self->request.image || self->pixels.aspect != pixels->aspect;
    vkt_pixels_free(&self->pixels);
    self->pixels = *pixels;
    self->shown_image = self->request.image;
    if (is_other) {
        double black, white;
        vkt_picture_default_range(pixels, &black, &white);
        set_levels(self, black, white);
    }
    self->is_setting_tools = true;
    offer_range(self->slice, 0, pixels->depth);
    offer_range(self->sample, -1, pixels->samples);
    self->is_setting_tools = false;
    gtk_widget_set_sensitive(self->tools, TRUE);
    show_notice(self, NULL, false);
    show_caption(self);
    on_tools(self);
}

static void on_pointed(VktContentsPane *self, int x, int y)
{
    const vkt_pixels *pixels = &self->pixels;
    g_autoptr(GString) text = g_string_new(NULL);
    if (x >= 0 && pixels->values) {
        double values[4];
        vkt_pixels_texel(pixels, (uint32_t)x, (uint32_t)y, MIN(self->view.slice, pixels->depth - 1),
                         MIN(self->view.sample, pixels->samples - 1), values);
        const char *names = pixels->aspect == VK_IMAGE_ASPECT_DEPTH_BIT     ? "D"
                            : pixels->aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? "S"
                                                                            : "RGBA";
        int digits = pixels->type >= VKT_PIXEL_UINT ? 10 : pixels->channels == 1 ? 8 : 4;
        g_string_append_printf(text, "%d, %d", x, y);
        if (pixels->samples > 1)
            g_string_append_printf(text, ", sample %" PRIu32, self->view.sample);
        for (uint32_t i = 0; i < pixels->channels && names[i]; i++)
            g_string_append_printf(text, "  %c %.*g", names[i], digits, values[i]);
    }
    vkt_label_set(self->texel, text->str);
}

static gboolean start_fetch(void *context)
{
    VktContentsPane *self = context;
    self->settling = 0;
    self->fetch = vkt_fetch_start(vkt_trace_summarize(vkt_pane_document(self)->trace)->path,
                                  &self->request, on_fetched, self);
    return G_SOURCE_REMOVE;
}

static void stop_fetch(VktContentsPane *self)
{
    g_clear_handle_id(&self->settling, g_source_remove);
    g_clear_pointer(&self->fetch, vkt_fetch_cancel);
    self->request.image = 0;
}

static const char *find_obstacle(const VktSession *session)
{
    const vkt_listed_resource *image = session->resource;
    if (!session->document->trace)
        return "Contents come from a replay, and the trace of this database was not found.";
    if (!image || !image->is_image)
        return "Select an image to see its contents.";
    if (session->seq < image->created_seq)
        return "At the cursor, this image has not been created yet.";
    return session->seq >= image->destroyed_seq ? "At the cursor, this image is destroyed." : NULL;
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktContentsPane *self = VKT_CONTENTS_PANE(pane);
    const VktSession *session = vkt_pane_session(self);
    const char *obstacle = find_obstacle(session);
    if (obstacle) {
        stop_fetch(self);
        show_nothing(self, obstacle);
        return;
    }
    vkt_fetch_request request = vkt_fetch_request_at_cursor(session);
    if (vkt_fetch_requests_equal(&request, &self->request))
        return;
    stop_fetch(self);
    if (request.image != self->shown_image)
        show_nothing(self, NULL);
    self->request = request;
    self->settling = g_timeout_add(SETTLING_MILLISECONDS, start_fetch, self);
    g_autofree char *message = g_strdup_printf("Replaying to call %" PRIu64 "…", request.call);
    show_notice(self, message, true);
}

static void save_to(GtkWidget *widget, const char *path)
{
    VktContentsPane *self = VKT_CONTENTS_PANE(widget);
    const vkt_picture *picture = vkt_image_picture(VKT_IMAGE(self->image));
    vkt_error error = {0};
    if (picture->rgba && !vkt_picture_save_png(picture, path, &error))
        show_notice(self, error.message, false);
}

static void on_save(GtkWidget *widget, const char *action G_GNUC_UNUSED,
                    GVariant *value G_GNUC_UNUSED)
{
    VktContentsPane *self = VKT_CONTENTS_PANE(widget);
    if (!self->pixels.values)
        return;
    const vkt_listed_resource *image =
        vkt_document_resource(vkt_pane_document(self), self->shown_image);
    g_autofree char *name = g_strconcat(image->name, ".png", NULL);
    vkt_dialog_save(widget, "Save as PNG", g_strdelimit(name, "/", '-'), save_to);
}

static void dispose(GObject *object)
{
    VktContentsPane *self = VKT_CONTENTS_PANE(object);
    stop_fetch(self);
    vkt_pixels_free(&self->pixels);
    G_OBJECT_CLASS(vkt_contents_pane_parent_class)->dispose(object);
}

static void vkt_contents_pane_class_init(VktContentsPaneClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = dispose;
    pane_class->interests = VKT_CHANGED_CURSOR | VKT_CHANGED_SELECTION;
    pane_class->update = update;
    g_type_ensure(vkt_image_get_type());
    vkt_pane_class_use_template(pane_class, "panes/contents");
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, tools);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, channels);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, black);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, white);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, slice);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, sample);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, image);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, notice);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, spinner);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, message);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, caption);
    gtk_widget_class_bind_template_child(widget_class, VktContentsPane, texel);
    gtk_widget_class_bind_template_callback(widget_class, on_tools);
    gtk_widget_class_bind_template_callback(widget_class, on_fit_range);
    gtk_widget_class_bind_template_callback(widget_class, on_sample_output);
    gtk_widget_class_bind_template_callback(widget_class, on_sample_input);
    gtk_widget_class_bind_template_callback(widget_class, on_pointed);
    gtk_widget_class_install_action(widget_class, "contents.save", NULL, on_save);
}

static void vkt_contents_pane_init(VktContentsPane *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
