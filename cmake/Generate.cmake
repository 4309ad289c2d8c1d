# The sources that format/codegen writes from vk.xml. One run writes all of them.

# vkt_generate(TARGET EMITTER FILE...): has format/codegen/emitters/EMITTER.py write each FILE into
# the build folder, and adds them to TARGET. Include a header as "generated/FILE".
function(vkt_generate target emitter)
  list(TRANSFORM ARGN PREPEND "${VKT_GENERATED_DIR}/" OUTPUT_VARIABLE outputs)
  set_property(GLOBAL APPEND PROPERTY VKT_EMITTERS ${emitter})
  set_property(GLOBAL APPEND PROPERTY VKT_EMITTED_FILES ${outputs})
  set_source_files_properties(${outputs} PROPERTIES GENERATED ON)
  target_sources(${target} PRIVATE ${outputs})
  add_dependencies(${target} vkt_generated)
endfunction()

# Follows the last vkt_generate.
function(vkt_add_generator)
  get_property(emitters GLOBAL PROPERTY VKT_EMITTERS)
  get_property(outputs GLOBAL PROPERTY VKT_EMITTED_FILES)
  set(generator "${PROJECT_SOURCE_DIR}/format/codegen")
  file(GLOB inputs CONFIGURE_DEPENDS "${generator}/*.py" "${generator}/*.xml"
       "${generator}/emitters/*.py" "${generator}/tables/*.*")
  # An unchanged file keeps its date, so the stamp says when the generator last ran.
  set(stamp "${VKT_GENERATED_DIR}/stamp")
  add_custom_command(
    OUTPUT "${stamp}" BYPRODUCTS ${outputs}
    COMMAND Python3::Interpreter -B -m codegen "${VKT_REGISTRY}" ${emitters} "${VKT_GENERATED_DIR}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/format"
    DEPENDS ${inputs} "${VKT_REGISTRY}"
    COMMENT "Generating from vk.xml" VERBATIM)
  add_custom_target(vkt_generated DEPENDS "${stamp}")
endfunction()
