/* Programs whose results depend on state that earlier submits left: `carried NAME`. Without a
 * window each submit is a frame, so a trace of one can be cut between any two. */
#pragma once

#include "tests/programs/cases.h"

extern const test_case content_cases[], object_cases[];
