/* A scratch folder for each test, as cmocka's state. */
#pragma once

typedef struct files {
    char *folder, *trace, *database;
} files;

int files_setup(void **state);
/* Fails where anything but the two files is left. */
int files_teardown(void **state);

#define FILES_TEST(name) cmocka_unit_test_setup_teardown(name, files_setup, files_teardown)
