#include "gui/widgets/palette.h"
#include "tests/unit/unit.h"

#include <math.h>

typedef struct triple {
    double at[3];
} triple;

/* Normal sight, then protanopia, deuteranopia and tritanopia by Machado, Oliveira and Fernandes
 * (2009), on linear RGB. */
static const double visions[][3][3] = {
    {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
    {{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
    {{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
    {{1.256, -0.077, -0.179}, {-0.078, 0.931, 0.148}, {0.005, 0.691, 0.304}},
};

/* To XYZ, relative to D65 white. */
static const double to_xyz[3][3] = {
    {0.434, 0.376, 0.190}, {0.213, 0.715, 0.072}, {0.018, 0.109, 0.873}};

static triple multiply(const double matrix[3][3], triple in)
{
    triple out = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            out.at[row] += matrix[row][column] * in.at[column];
        out.at[row] = CLAMP(out.at[row], 0, 1);
    }
    return out;
}

static triple linear(const GdkRGBA *color)
{
    triple out = {{color->red, color->green, color->blue}};
    for (int i = 0; i < 3; i++)
        out.at[i] = pow((out.at[i] + 0.055) / 1.055, 2.4);
    return out;
}

static triple lab_of(vkt_hue hue, const double vision[3][3])
{
    triple xyz = multiply(to_xyz, multiply(vision, linear(vkt_hue_color(hue))));
    double x = cbrt(xyz.at[0]), y = cbrt(xyz.at[1]), z = cbrt(xyz.at[2]);
    return (triple){{116 * y - 16, 500 * (x - y), 200 * (y - z)}};
}

static void hues_stay_apart_under_colour_blindness(void **state G_GNUC_UNUSED)
{
    for (size_t vision = 0; vision < G_N_ELEMENTS(visions); vision++) {
        for (vkt_hue first = 0; first < VKT_HUE_COUNT; first++) {
            for (vkt_hue second = 0; second < first; second++) {
                triple a = lab_of(first, visions[vision]), b = lab_of(second, visions[vision]);
                double distance =
                    hypot(hypot(a.at[0] - b.at[0], a.at[1] - b.at[1]), a.at[2] - b.at[2]);
                if (distance < 10)
                    fail_msg("%s and %s are %.1f apart in vision %zu", vkt_hue_name(first),
                             vkt_hue_name(second), distance, vision);
            }
        }
    }
}

/* WCAG asks for a contrast of 4.5; the ink's luminance is under 0.01. */
static void labels_are_legible_on_every_hue(void **state G_GNUC_UNUSED)
{
    for (vkt_hue hue = 0; hue < VKT_HUE_COUNT; hue++)
        assert_true((multiply(to_xyz, linear(vkt_hue_color(hue))).at[1] + 0.05) / 0.06 > 4.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hues_stay_apart_under_colour_blindness),
        cmocka_unit_test(labels_are_legible_on_every_hue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
