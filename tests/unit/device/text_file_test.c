#include "base/memory.h"
#include "base/text_file.h"
#include "tests/unit/unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void each_encoding_gives_the_same_text(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        {BYTES("a\n\xc3\xa9\xf0\x9f\x98\x80")},
        {BYTES("\xef\xbb\xbf"
               "a\r\n\xc3\xa9\xf0\x9f\x98\x80")},
        {BYTES("a\r\xc3\xa9\xef\xbb\xbf\xf0\x9f\x98\x80")},
        {BYTES("\xff\xfe"
               "a\0\r\0\n\0\xe9\0\x3d\xd8\0\xde")},
        {BYTES("a\0\n\0\xe9\0\x3d\xd8\0\xde")},
        {BYTES("\xfe\xff\0a\0\n\0\xe9\xd8\x3d\xde\0")},
        {BYTES("\0a\0\n\0\xe9\xd8\x3d\xde\0")},
        {BYTES("\xff\xfe\0\0a\0\0\0\n\0\0\0\xe9\0\0\0\0\xf6\x01\0")},
        {BYTES("\0\0\0a\0\0\0\n\0\0\0\xe9\0\x01\xf6\0")},
    };
    for (size_t i = 0; i < VKT_COUNT(files); i++) {
        char *text = vkt_text_file_decode("f", files[i].bytes, files[i].size, &(vkt_error){0});
        assert_non_null(text);
        assert_string_equal(text, files[0].bytes);
        free(text);
    }
}

static void what_is_no_text_is_refused_with_its_line(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
        const char *message;
    } files[] = {
        {BYTES("ab\r\ncaf\xe9\n"), "f:2: this is not UTF-8 text; save the file as UTF-8"},
        {BYTES("ab\n\n\0"), "f:3: this is not UTF-8 text; save the file as UTF-8"},
        {BYTES("ab\xc0\x8a"), "f:1: this is not UTF-8 text; save the file as UTF-8"},
        {BYTES("\xff\xfe\n\0\x3d\xd8"), "f:2: this is not UTF-16 text; save the file as UTF-8"},
        {BYTES("\xff\xfe"
               "a\0b"),
         "f:1: this is not UTF-16 text; save the file as UTF-8"},
    };
    for (size_t i = 0; i < VKT_COUNT(files); i++) {
        vkt_error error = {0};
        assert_null(vkt_text_file_decode("f", files[i].bytes, files[i].size, &error));
        assert_string_equal(error.message, files[i].message);
    }
}

static void files_that_are_empty_endless_or_folders(void **state)
{
    (void)state;
    vkt_error error = {0};
    char *text = vkt_text_file_load("/dev/null", &error);
    assert_string_equal(text, "");
    free(text);
    assert_null(vkt_text_file_load("/dev/zero", &error));
    assert_string_equal(error.message, "/dev/zero: a text file may hold at most 16 MiB");
    error = (vkt_error){0};
    assert_null(vkt_text_file_load("/", &error));
    assert_string_equal(error.message, "cannot read /: Is a directory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_encoding_gives_the_same_text),
        cmocka_unit_test(what_is_no_text_is_refused_with_its_line),
        cmocka_unit_test(files_that_are_empty_endless_or_folders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
