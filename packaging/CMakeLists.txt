# Man pages, completions and the manual; and how CPack divides an installation into packages.

# vkt_add_help(FILE DESTINATION WORD...): installs what `vktrail help WORD...` prints.
function(vkt_add_help file destination)
  add_custom_command(OUTPUT ${file} COMMAND vktrail help ${ARGN} > ${file} DEPENDS vktrail)
  target_sources(help_files PRIVATE ${file})
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${file}" DESTINATION ${destination} COMPONENT tools)
endfunction()

add_custom_target(help_files ALL)
file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/bash")
vkt_add_help(vktrail.1 share/man/man1 --man)
foreach(command capture mark info dump devices replay analyze view diff trim help)
  vkt_add_help(vktrail-${command}.1 share/man/man1 --man ${command})
endforeach()
vkt_add_help(_vktrail share/zsh/vendor-completions --completion zsh)
vkt_add_help(vktrail.fish share/fish/vendor_completions.d --completion fish)
vkt_add_help(bash/vktrail share/bash-completion/completions --completion bash)

install(FILES ../README.md DESTINATION share/doc/vktrail COMPONENT tools)
install(FILES ../LICENSE DESTINATION share/doc/vktrail RENAME copyright COMPONENT tools)
install(DIRECTORY ../docs DESTINATION share/doc/vktrail COMPONENT tools)

set(VKT_LAYER32_PREFIX "" CACHE PATH "An installation of the 32-bit layer, to package as well")
if(VKT_LAYER32_PREFIX)
  install(DIRECTORY "${VKT_LAYER32_PREFIX}/" DESTINATION . COMPONENT layer32)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The vktrail maintainers")
set(CPACK_PACKAGE_FILE_NAME "vktrail-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME vktrail)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The vktrail command and its capture layer.")
# Loaded when a command needs it, so dpkg-shlibdeps does not see it.
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS libvulkan1)
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "libastcenc5d | libastcenc3d")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "vktrail-viewer, vulkan-validationlayers, sqlite3")

set(CPACK_DEBIAN_VIEWER_PACKAGE_NAME vktrail-viewer)
set(CPACK_DEBIAN_VIEWER_DESCRIPTION "The GTK 4 viewer.")
set(CPACK_DEBIAN_VIEWER_PACKAGE_DEPENDS
    "vktrail (= ${PROJECT_VERSION}), adwaita-icon-theme, librsvg2-common")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libvktrail-dev)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The C library that reads traces, with its header.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)

set(CPACK_DEBIAN_LAYER32_PACKAGE_NAME vktrail-layer32)
set(CPACK_DEBIAN_LAYER32_DESCRIPTION "The capture layer for 32-bit programs.")
# It needs only the 32-bit C library, which every 32-bit program has brought along.
set(CPACK_DEBIAN_LAYER32_PACKAGE_SHLIBDEPS OFF)
set(CPACK_DEBIAN_LAYER32_PACKAGE_DEPENDS "vktrail (= ${PROJECT_VERSION})")
include(CPack)
cpack_add_component(tools GROUP main)
cpack_add_component(layer GROUP main)
