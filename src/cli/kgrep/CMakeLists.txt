file(GLOB print_sources CONFIGURE_DEPENDS ../print/*.cpp)
add_library(kleene_print STATIC ${print_sources})
target_link_libraries(kleene_print PUBLIC kleene_cli)

kleene_add_command(kgrep kgrep)
target_link_libraries(kgrep PRIVATE kleene_print)

# Packs the code of a small search into a few pages. Not every linker takes such a script.
set(startup_order ${CMAKE_CURRENT_SOURCE_DIR}/startup.ld)
check_linker_flag(CXX LINKER:-T,${startup_order} KLEENE_ORDERS_CODE)
if(KLEENE_ORDERS_CODE)
  target_link_options(kgrep PRIVATE LINKER:-T,${startup_order})
  set_property(TARGET kgrep APPEND PROPERTY LINK_DEPENDS ${startup_order})
endif()
