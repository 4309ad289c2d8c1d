/* Opens the viewer's own window on a file, zooms, pans and scrolls it, and prints what that took
 * as JSON. benchmark.py runs it.
 *
 * A frame's time is the main thread's CPU time from the change to the end of the painting of the
 * whole window, so it counts every pane, and GTK's renderer too. */
#include "gui/application.h"
#include "gui/panes/resources.h"
#include "gui/panes/timeline.h"

#include <sys/resource.h>

enum {
    FRAMES = 21,
    WHEEL_PIXELS = 100,
    SETTLING_FRAMES = 3, /* lists scroll to their selections after their first layout */
};

static GtkWidget *window;

static double milliseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void *find(GtkWidget *widget, GType type)
{
    void *found = G_TYPE_CHECK_INSTANCE_TYPE(widget, type) ? widget : NULL;
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child && !found;
         child = gtk_widget_get_next_sibling(child))
        found = find(child, type);
    return found;
}

static void on_painted(bool *is_painted)
{
    *is_painted = true;
}

static void paint(void)
{
    GdkFrameClock *clock = gtk_widget_get_frame_clock(window);
    bool is_painted = false;
    gulong handler =
        g_signal_connect_swapped(clock, "after-paint", G_CALLBACK(on_painted), &is_painted);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_PAINT);
    while (!is_painted)
        g_main_context_iteration(NULL, TRUE);
    g_signal_handler_disconnect(clock, handler);
}

static int compare_times(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static void measure(const char *name, void (*change)(void *subject, int frame), void *subject)
{
    double times[FRAMES];
    for (int frame = 0; frame < FRAMES; frame++) {
        double start = milliseconds(CLOCK_THREAD_CPUTIME_ID);
        change(subject, frame);
        paint();
        times[frame] = milliseconds(CLOCK_THREAD_CPUTIME_ID) - start;
    }
    qsort(times, FRAMES, sizeof *times, compare_times);
    static const char *separator = "";
    printf("%s\n{\"name\": \"%s\", \"median_ms\": %.2f, \"worst_ms\": %.2f}", separator, name,
           times[FRAMES / 2], times[FRAMES - 1]);
    separator = ",";
}

static void pan(void *session, int frame)
{
    vkt_time_span span = VKT_SESSION(session)->span;
    double step = (span.end - span.first) / (frame % 4 ? 50 : -20);
    vkt_session_set_span(session, (vkt_time_span){span.first + step, span.end + step});
}

static void scroll(void *adjustment, int frame)
{
    bool is_short = gtk_adjustment_get_upper(adjustment) < 10000;
    double step = is_short && frame % 2 ? -WHEEL_PIXELS : WHEEL_PIXELS;
    gtk_adjustment_set_value(adjustment, gtk_adjustment_get_value(adjustment) + step);
}

static void measure_zooms(VktSession *session)
{
    size_t count = session->document->frames.count;
    for (size_t frames = 1; frames / 4 < count; frames *= 4) {
        size_t shown = MIN(frames, count - count / 8), first = (count - shown) / 2;
        g_autofree char *name = g_strdup_printf("pan over %zu frames", shown);
        vkt_session_show_frames(session, first, first + shown - 1);
        measure(name, pan, session);
    }
}

static void measure_scrolling(const char *name, GtkAdjustment *adjustment)
{
    gtk_adjustment_set_value(adjustment, gtk_adjustment_get_upper(adjustment) / 2);
    paint();
    paint();
    measure(name, scroll, adjustment);
}

int main(int argc, char **argv)
{
    double start = milliseconds(CLOCK_MONOTONIC);
    if (argc != 2) {
        fputs("usage: viewer_bench DB\n", stderr);
        return 2;
    }
    g_autoptr(GtkApplication) application = vkt_application_new((const char *const *)&argv[1]);
    g_application_register(G_APPLICATION(application), NULL, NULL);
    g_application_activate(G_APPLICATION(application));
    window = GTK_WIDGET(gtk_application_get_active_window(application));
    VktTimeline *timeline;
    while (!(timeline = find(window, vkt_timeline_get_type())))
        g_main_context_iteration(NULL, TRUE);
    VktSession *session = vkt_pane_session(timeline);
    do
        paint();
    while (!gtk_widget_get_width(GTK_WIDGET(timeline)) ||
           vkt_lanes_are_behind(session->document->lanes));
    for (int i = 0; i < SETTLING_FRAMES; i++)
        paint();
    printf("{\"open_ms\": %.0f, \"open_cpu_ms\": %.0f, \"movements\": [",
           milliseconds(CLOCK_MONOTONIC) - start, milliseconds(CLOCK_PROCESS_CPUTIME_ID));

    measure_zooms(session);
    GtkScrollable *list = find(find(window, vkt_resources_get_type()), GTK_TYPE_LIST_VIEW);
    measure_scrolling("scroll the resources", gtk_scrollable_get_vadjustment(list));
    measure_scrolling("scroll the lanes", vkt_timeline_adjustment(timeline));

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("], \"peak_mb\": %.0f}\n", (double)usage.ru_maxrss * 1024 / 1e6);
    gtk_window_destroy(GTK_WINDOW(window));
    return 0;
}
