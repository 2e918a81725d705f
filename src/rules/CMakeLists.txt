set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mail-abuse.pcre)
file(READ mail-abuse.pcre mail_abuse)
configure_file(builtin_tables.h.in generated/rules/builtin_tables.h @ONLY)
target_include_directories(kleene_rules PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
