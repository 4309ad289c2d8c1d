# Finds the Vulkan headers and the vk.xml that belongs to them. Sets VKT_REGISTRY.

set(VKT_VULKAN_HEADERS "" CACHE PATH
    "A prefix with include/vulkan and its vk.xml. Empty: VULKAN_SDK, or else the system's")

function(vkt_header_version result file)
  file(STRINGS "${file}" lines REGEX "#define.*VK_HEADER_VERSION(</name>)? +[0-9]+")
  # In vk.xml, Vulkan SC's version follows Vulkan's.
  string(REGEX MATCH "VK_HEADER_VERSION(</name>)? +([0-9]+)" _ "${lines}")
  set(${result} "${CMAKE_MATCH_2}" PARENT_SCOPE)
endfunction()

function(vkt_use_vulkan_headers)
  if(VKT_VULKAN_HEADERS)
    set(prefix "${VKT_VULKAN_HEADERS}")
  elseif(NOT "$ENV{VULKAN_SDK}" STREQUAL "")
    set(prefix "$ENV{VULKAN_SDK}")
  else()
    find_path(system_headers vulkan/vulkan_core.h REQUIRED NO_CACHE)
    get_filename_component(prefix "${system_headers}/.." ABSOLUTE)
  endif()

  set(header "${prefix}/include/vulkan/vulkan_core.h")
  find_file(registry vk.xml PATHS "${prefix}" PATH_SUFFIXES share/vulkan/registry registry
            NO_DEFAULT_PATH NO_CACHE)
  if(NOT EXISTS "${header}" OR NOT registry)
    message(FATAL_ERROR "${prefix} must hold include/vulkan/vulkan_core.h and "
                        "share/vulkan/registry/vk.xml. Check VULKAN_SDK and VKT_VULKAN_HEADERS.")
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
  vkt_header_version(version "${header}")
  vkt_header_version(registry_version "${registry}")
  if(NOT version EQUAL registry_version)
    message(FATAL_ERROR "${header} is of revision ${version}, but ${registry} is of "
                        "${registry_version}")
  elseif(version LESS 239)
    message(FATAL_ERROR "${header} is of revision ${version}; 1.3.239 or newer is needed")
  endif()
  message(STATUS "Vulkan headers: revision ${version}, from ${prefix}")

  # Links, since a prefix may also hold headers of libraries that we take from the system. The
  # revision is in the folder's name so that a change of headers rebuilds everything.
  set(links "${PROJECT_BINARY_DIR}/vulkan-${version}")
  file(MAKE_DIRECTORY "${links}")
  file(CREATE_LINK "${prefix}/include/vulkan" "${links}/vulkan" SYMBOLIC)
  file(CREATE_LINK "${prefix}/include/vk_video" "${links}/vk_video" SYMBOLIC)
  file(CREATE_LINK "${registry}" "${links}/vk.xml" SYMBOLIC)
  include_directories(BEFORE SYSTEM "${links}")
  set(VKT_REGISTRY "${links}/vk.xml" PARENT_SCOPE)
endfunction()

vkt_use_vulkan_headers()
