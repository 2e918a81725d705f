# RE2 and PCRE2 are the oracles.

find_library(KLEENE_RE2_ORACLE re2 REQUIRED)
find_library(KLEENE_PCRE2_ORACLE pcre2-8 REQUIRED)
target_link_libraries(differential_test PRIVATE ${KLEENE_RE2_ORACLE} ${KLEENE_PCRE2_ORACLE})
