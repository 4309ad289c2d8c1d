/* Small legal programs that do what few do. */
#pragma once

#include "tests/kit/kit.h"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL

void bound_images(void);
void bound_images_listed_first(void);
void bound_images_listed_last(void);
void transient_event(void);
void transient_query(void);
void copied_timestamps(void);
void pages_imported_twice(void);
void memory_of_two_devices(void);
void mixed_slices(void);
void large_buffers(void);
void nothing_read_back(void);
