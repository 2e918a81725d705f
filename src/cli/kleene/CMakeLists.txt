# The automata command. It alone links GMP (counts), Jansson (JSON) and TinyXML-2 (JFLAP's files).

find_package(PkgConfig REQUIRED)
pkg_check_modules(KLEENE_COMMAND_LIBRARIES REQUIRED IMPORTED_TARGET gmpxx jansson tinyxml2)

kleene_add_command(kleene_command kleene)
target_link_libraries(kleene_command PRIVATE PkgConfig::KLEENE_COMMAND_LIBRARIES)
