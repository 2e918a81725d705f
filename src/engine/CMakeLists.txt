kleene_link_library(pcre2-8)
