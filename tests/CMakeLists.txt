pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(VKT_PYTEST pytest-3 REQUIRED)

# Nothing that the tests build belongs beside the product's own files.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/lib")

set(VKT_UNIT_TEST_OPTIONS "" CACHE STRING "Compiler options for the unit tests' own code")

# vkt_add_unit_tests(LIBRARY...): each NAME_test.c in the current folder becomes a cmocka program
# and the test FOLDER.NAME. The folder's other C files are linked into all of them.
function(vkt_add_unit_tests)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  file(GLOB tests CONFIGURE_DEPENDS *_test.c)
  file(GLOB helpers CONFIGURE_DEPENDS *.c)
  list(REMOVE_ITEM helpers ${tests})
  set(libraries ${ARGN} PkgConfig::CMOCKA)
  add_compile_options(${VKT_UNIT_TEST_OPTIONS})
  if(helpers)
    add_library(${folder}_test_helpers STATIC ${helpers})
    target_link_libraries(${folder}_test_helpers PUBLIC ${libraries})
    set(libraries ${folder}_test_helpers)
  endif()
  foreach(source IN LISTS tests)
    cmake_path(GET source STEM stem)
    string(REGEX REPLACE "_test$" "" name ${stem})
    add_executable(${folder}_${stem} ${source})
    target_link_libraries(${folder}_${stem} PRIVATE ${libraries})
    target_compile_definitions(${folder}_${stem} PRIVATE VKT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    add_test(NAME ${folder}.${name} COMMAND ${folder}_${stem})
    set_tests_properties(${folder}.${name} PROPERTIES LABELS unit TIMEOUT 300)
    add_dependencies(unit_tests ${folder}_${stem})
    if(VKT_SANITIZED_BUILD)
      add_test(NAME asan.${folder}.${name} COMMAND "${VKT_SANITIZED_BUILD}/tests/bin/${folder}_${stem}")
      set_tests_properties(asan.${folder}.${name} PROPERTIES LABELS unit TIMEOUT 600)
    endif()
  endforeach()
endfunction()
add_custom_target(unit_tests)

# What ./run test builds a second time, with sanitizers, into VKT_SANITIZED_BUILD.
set(VKT_SANITIZED_BUILD "" CACHE PATH "A build of the asan preset, whose tests are run too")
add_custom_target(sanitized DEPENDS unit_tests vktrail)

file(GLOB parts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     */CMakeLists.txt unit/*/CMakeLists.txt)
foreach(part IN LISTS parts)
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# Each pytest file is one test. CTest starts the costliest first, so that no core idles at the end;
# in a fresh build it has no timings, so these come before unit tests, and the longest are named.
set(longest "^e2e\\.(matrix|programs|real|trim)|^analyze\\.(real|random|pairs)|^gui\\.")
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "/test_(.*)\\.py$" ".\\1" name ${script})
  add_test(NAME ${name} COMMAND "${VKT_PYTEST}" -q -p no:cacheprovider ${script}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES LABELS script TIMEOUT 1800
                       ENVIRONMENT "VKT_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONDONTWRITEBYTECODE=1")
  set_tests_properties(${name} PROPERTIES COST 100)
  if(name MATCHES "${longest}")
    set_tests_properties(${name} PROPERTIES COST 200)
  endif()
endforeach()
