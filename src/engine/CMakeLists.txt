# Static, since each shared library adds to start-up.
find_library(PCRE2_LIBRARY NAMES libpcre2-8.a pcre2-8 REQUIRED)
target_link_libraries(kleene PRIVATE ${PCRE2_LIBRARY})
