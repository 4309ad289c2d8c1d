if(TARGET vkt_gui)
  vkt_add_unit_tests(vkt_gui)
endif()
