#include "capture/trace_name.h"

#include "base/memory.h"
#include "tests/unit/unit.h"

#include <unistd.h>

static void expect(char *path, const char *expected)
{
    assert_string_equal(path, expected);
    free(path);
}

static void a_part_goes_before_the_ending(void **state)
{
    (void)state;
    expect(vkt_trace_path_beside("/a/b.vkt", "12"), "/a/b.12.vkt");
    expect(vkt_trace_path_beside("/a/b.c.trace", "12"), "/a/b.c.12.trace");
    expect(vkt_trace_path_beside("/a.d/b", "12"), "/a.d/b.12");
    expect(vkt_trace_path_beside("/a/.vkt", "12"), "/a/.vkt.12");
}

static void only_a_pid_makes_a_name_a_processes(void **state)
{
    (void)state;
    expect(vkt_trace_path_of_process("/a/b.vkt", 12, 2), "/a/b.12-2.vkt");
    assert_true(vkt_trace_path_is_of_process("/a/b.vkt", "/a/b.12-2.vkt"));
    assert_false(vkt_trace_path_is_of_process("/a/b.vkt", "/a/b.vkt"));
    assert_false(vkt_trace_path_is_of_process("/a/b.vkt", "/a/b.mark2.vkt"));
    assert_false(vkt_trace_path_is_of_process("/a/b.vkt", "/a/b.12.vkt.pending"));
}

static void a_folder_gets_the_programs_name(void **state)
{
    (void)state;
    assert_int_equal(chdir("/"), 0);
    expect(vkt_trace_path("a b.vkt", "game"), "/a b.vkt");
    expect(vkt_trace_path(NULL, "bin/game"), "/game.vkt");
    expect(vkt_trace_path("/proc", "C:\\Games\\game.exe"), "/proc/game.exe.vkt");
    expect(vkt_trace_path("absent/", "game"), "/absent/game.vkt");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_part_goes_before_the_ending),
        cmocka_unit_test(only_a_pid_makes_a_name_a_processes),
        cmocka_unit_test(a_folder_gets_the_programs_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
