file(GLOB print_sources CONFIGURE_DEPENDS ../print/*.cpp)
add_library(kleene_print STATIC ${print_sources})
target_link_libraries(kleene_print PUBLIC kleene_cli)

kleene_add_command(kgrep kgrep)
target_link_libraries(kgrep PRIVATE kleene_print)
