#include "diff/config.h"

#include "base/frame_list.h"
#include "base/text_file.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const vkt_diff_config vkt_diff_default_config = {
    .memory_growth = 0.10,
    .memory_floor = 1 << 20,
    .allocation_floor = 4 << 20,
    .pixel_tolerance = {-1, -1, -1, -1},
    .pixel_share = -1,
};

static const uint32_t all_kinds = (1U << VKT_DIFF_KIND_COUNT) - 1;

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

/* Digits with an optional fraction, whatever the locale. Returns what follows, or NULL. */
static const char *read_number(const char *text, double *number)
{
    double digits = 0, divisor = 1;
    size_t count = 0;
    for (; isdigit((unsigned char)*text); text++, count++)
        digits = digits * 10 + (*text - '0');
    if (*text == '.') {
        for (text++; isdigit((unsigned char)*text); text++, count++) {
            digits = digits * 10 + (*text - '0');
            divisor *= 10;
        }
    }
    *number = digits / divisor;
    return count && count <= 18 ? skip_spaces(text) : NULL;
}

static bool read_count(void *field, const char *value)
{
    double number;
    const char *rest = read_number(value, &number);
    if (!rest || *rest || strchr(value, '.'))
        return false;
    *(uint64_t *)field = (uint64_t)number;
    return true;
}

/* A bare 0.5 could mean a half or half a percent, so only 0 may go without the sign. */
static bool read_percent(void *field, const char *value)
{
    double number;
    const char *rest = read_number(value, &number);
    *(double *)field = number / 100;
    return rest && (strcmp(rest, "%") == 0 || (!*rest && number == 0));
}

static bool read_share(void *field, const char *value)
{
    return read_percent(field, value) && *(double *)field <= 1;
}

static bool read_size(void *field, const char *value)
{
    static const struct {
        const char *name;
        double bytes;
    } units[] = {{"", 1},          {"B", 1},    {"KiB", 1 << 10}, {"MiB", 1 << 20},
                 {"GiB", 1 << 30}, {"KB", 1e3}, {"MB", 1e6},      {"GB", 1e9}};
    double number;
    const char *rest = read_number(value, &number);
    for (size_t i = 0; rest && i < VKT_COUNT(units); i++) {
        bool splits_a_byte = units[i].bytes == 1 && strchr(value, '.');
        if (strcasecmp(rest, units[i].name) == 0 && !splits_a_byte &&
            number * units[i].bytes < 1e18) {
            *(uint64_t *)field = (uint64_t)(number * units[i].bytes);
            return true;
        }
    }
    return false;
}

static bool read_severity(void *field, const char *value)
{
    static const char *const names[] = {"note", "warning", "error"};
    for (size_t i = 0; i < VKT_COUNT(names); i++) {
        if (strcasecmp(value, names[i]) == 0) {
            *(vkt_diff_severity *)field = i;
            return true;
        }
    }
    return false;
}

static bool read_tolerance(void *field, const char *value)
{
    double *channels = field;
    size_t count = 0;
    for (; *value && count < 4; count++) {
        value = read_number(value, &channels[count]);
        if (!value || channels[count] > 255)
            return false;
        if (*value == ',')
            value = skip_spaces(value + 1);
    }
    for (size_t i = count; i < 4 && count; i++)
        channels[i] = count == 1 ? channels[0] : 255;
    return !*value && count && count != 2;
}

static bool read_frames(void *field, const char *value)
{
    vkt_frame_list list = {0};
    bool valid =
        vkt_frame_list_parse(&list, value, (vkt_frame_range){1, INT64_MAX}, &(vkt_error){0});
    VKT_ARRAY_FREE(list);
    free(*(char **)field);
    *(char **)field = vkt_strdup(value);
    return valid;
}

static const struct setting {
    const char *name;
    size_t offset;
    bool (*read)(void *field, const char *value);
    const char *expected;
} settings[] = {
#define SETTING(name, member, read, expected)                                                      \
    {                                                                                              \
        name, offsetof(vkt_diff_config, member), read, expected                                    \
    }
    SETTING("transitions", transitions, read_count, "a whole number"),
    SETTING("barriers", barriers, read_count, "a whole number"),
    SETTING("memory-growth", memory_growth, read_percent, "a percentage, as in 12.5%"),
    SETTING("memory-floor", memory_floor, read_size, "a size, as in 1.5 MiB"),
    SETTING("allocation-floor", allocation_floor, read_size, "a size, as in 1.5 MiB"),
    SETTING("findings", findings, read_severity, "note, warning or error"),
    SETTING("pixel-tolerance", pixel_tolerance, read_tolerance,
            "one number from 0 to 255, or one for each of R, G, B and A"),
    SETTING("pixel-share", pixel_share, read_share, "a percentage up to 100%, as in 0.5%"),
    SETTING("pixel-frames", pixel_frames, read_frames, "frames, as in 1,10-20 or last or all"),
};

/* Letter case does not count, and '_' and spaces stand for '-'. */
static bool is_word(const char *text, const char *word)
{
    for (; *word; word++) {
        size_t gap = strspn(text, "-_ \t");
        if (*word == '-' ? !gap : tolower((unsigned char)*text) != *word)
            return false;
        text += *word == '-' ? gap : 1;
    }
    return !*text;
}

static uint32_t kind_named(const char *name)
{
    for (vkt_diff_kind kind = 0; kind < VKT_DIFF_KIND_COUNT; kind++)
        if (is_word(name, vkt_diff_kind_name(kind)))
            return 1U << kind;
    return 0;
}

static bool fail_on_kind(const char *where, const char *value, vkt_error *error)
{
    char kinds[320] = "", *end = kinds;
    for (vkt_diff_kind kind = 0; kind < VKT_DIFF_KIND_COUNT; kind++)
        end += snprintf(end, sizeof kinds - (end - kinds), "%s%s", kind ? ", " : "",
                        vkt_diff_kind_name(kind));
    return vkt_fail(error, VKT_BAD_INPUT, "%s: '%.80s' is not a kind of difference; they are %s",
                    where, value, kinds);
}

static bool fail_on_setting(const char *where, const char *setting, vkt_error *error)
{
    char names[320] = "", *end = names;
    for (size_t i = 0; i < VKT_COUNT(settings); i++)
        end += snprintf(end, sizeof names - (end - names), "%s, ", settings[i].name);
    return vkt_fail(error, VKT_BAD_INPUT,
                    "%s: there is no setting '%.80s'; there are %signore-resource, ignore-label, "
                    "ignore-finding, ignore-kind and ignore-KIND",
                    where, setting, names);
}

static bool add_ignore(vkt_diff_config *config, const char *where, const char *setting,
                       const char *value, vkt_error *error)
{
    const char *what = setting + strlen("ignore");
    what += strspn(what, "-_ \t");
    vkt_diff_ignore ignore = {VKT_DIFF_BY_RESOURCE, all_kinds};
    bool by_kind = is_word(what, "kind");
    if (by_kind)
        ignore.kinds = kind_named(value);
    else if (is_word(what, "label"))
        ignore.subject = VKT_DIFF_BY_LABEL;
    else if (is_word(what, "finding"))
        ignore.subject = VKT_DIFF_BY_FINDING;
    else if (!is_word(what, "resource"))
        ignore.kinds = kind_named(what);
    if (!ignore.kinds)
        return by_kind ? fail_on_kind(where, value, error) : fail_on_setting(where, setting, error);
    if (!*value)
        return vkt_fail(error, VKT_BAD_INPUT, "%s: %.80s needs a pattern", where, setting);
    ignore.pattern = by_kind ? NULL : vkt_strdup(value);
    VKT_PUSH(config->ignores, ignore);
    return true;
}

static const struct setting *find_setting(const char *name)
{
    for (size_t i = 0; i < VKT_COUNT(settings); i++)
        if (is_word(name, settings[i].name))
            return &settings[i];
    return NULL;
}

bool vkt_diff_config_set(vkt_diff_config *config, const char *where, const char *setting,
                         const char *value, vkt_error *error)
{
    if (strncasecmp(setting, "ignore", strlen("ignore")) == 0)
        return add_ignore(config, where, setting, value, error);
    const struct setting *known = find_setting(setting);
    if (!known)
        return fail_on_setting(where, setting, error);
    return known->read((char *)config + known->offset, value) ||
           vkt_fail(error, VKT_BAD_INPUT, "%s: %s takes %s, not '%.80s'", where, known->name,
                    known->expected, value);
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t", text[length - 1]))
        text[--length] = '\0';
    return text;
}

/* Editors and web pages leave these behind, and they look like any other space. */
static void replace_no_break_spaces(char *text)
{
    char *out = text;
    for (; *text; text++) {
        bool no_break = strncmp(text, "\xC2\xA0", 2) == 0;
        *out++ = no_break ? ' ' : *text;
        text += no_break;
    }
    *out = '\0';
}

/* Takes off the quotes and any comment. NULL where the quotes do not enclose the whole value. */
static char *bare_value(char *text)
{
    text += strspn(text, " \t");
    if (*text == '"' || *text == '\'') {
        char *close = strchr(text + 1, *text);
        if (!close || !strchr("#", *skip_spaces(close + 1)))
            return NULL;
        *close = '\0';
        return text + 1;
    }
    for (char *mark = text; (mark = strchr(mark, '#')); mark++) {
        if (mark == text || strchr(" \t", mark[-1])) {
            *mark = '\0';
            break;
        }
    }
    return trim(text);
}

static bool parse_line(vkt_diff_config *config, const char *where, char *line,
                       bool seen[VKT_COUNT(settings)], vkt_error *error)
{
    line = trim(line);
    if (!*line || *line == '#' || *line == ';')
        return true;
    char *equals = strchr(line, '=');
    if (!equals)
        return vkt_fail(error, VKT_BAD_INPUT, "%s: expected 'setting = value', not '%.80s'", where,
                        line);
    *equals = '\0';
    const char *setting = trim(line), *value = bare_value(equals + 1);
    if (!value)
        return vkt_fail(error, VKT_BAD_INPUT, "%s: the quotes must enclose the whole value", where);
    const struct setting *known = find_setting(setting);
    if (known && seen[known - settings])
        return vkt_fail(error, VKT_BAD_INPUT, "%s: %s is set a second time", where, known->name);
    if (known)
        seen[known - settings] = true;
    return vkt_diff_config_set(config, where, setting, value, error);
}

/* Takes `text`, which is NULL where reading it failed. */
static bool parse_text(vkt_diff_config *config, const char *name, char *text, vkt_error *error)
{
    *config = vkt_diff_default_config;
    if (!text)
        return false;
    replace_no_break_spaces(text);
    bool seen[VKT_COUNT(settings)] = {0}, valid = true;
    char *rest = text;
    for (size_t number = 1; rest && valid; number++) {
        char *where = vkt_sprintf("%s:%zu", name, number);
        valid = parse_line(config, where, strsep(&rest, "\n"), seen, error);
        free(where);
    }
    free(text);
    return valid;
}

bool vkt_diff_config_load(vkt_diff_config *config, const char *path, vkt_error *error)
{
    return parse_text(config, path, vkt_text_file_load(path, error), error);
}

bool vkt_diff_config_parse(vkt_diff_config *config, const char *name, const void *bytes,
                           size_t size, vkt_error *error)
{
    return parse_text(config, name, vkt_text_file_decode(name, bytes, size, error), error);
}

void vkt_diff_config_free(vkt_diff_config *config)
{
    VKT_EACH (ignore, config->ignores)
        free(ignore->pattern);
    VKT_ARRAY_FREE(config->ignores);
    free(config->pixel_frames);
    *config = vkt_diff_default_config;
}

/* Only '*' and '?' are special: fnmatch would misread names such as "shadow[0]". */
static bool glob_matches(const char *pattern, const char *text, const char *end)
{
    const char *after_star = NULL, *star_text = NULL;
    while (text < end) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_text = text;
        } else if (*pattern == '?') {
            pattern++;
            for (text++; text < end && (*text & 0xC0) == 0x80;)
                text++;
        } else if (tolower((unsigned char)*pattern) == tolower((unsigned char)*text)) {
            pattern++;
            text++;
        } else if (after_star) {
            pattern = after_star;
            text = ++star_text;
        } else {
            return false;
        }
    }
    return !pattern[strspn(pattern, "*")];
}

static bool covers(const vkt_diff_ignore *ignore, const char *text)
{
    if (!ignore->pattern)
        return true;
    if (!text)
        return false;
    if (glob_matches(ignore->pattern, text, text + strlen(text)))
        return true;
    while (ignore->subject == VKT_DIFF_BY_LABEL && *text) {
        const char *end = strchrnul(text, '/');
        if (glob_matches(ignore->pattern, text, end))
            return true;
        text = *end ? end + 1 : end;
    }
    return false;
}

bool vkt_diff_config_ignores(const vkt_diff_config *config, vkt_diff_kind kind,
                             vkt_diff_subject subject, const char *text)
{
    VKT_EACH (ignore, config->ignores)
        if (ignore->subject == subject && ignore->kinds >> kind & 1 && covers(ignore, text))
            return true;
    return false;
}
