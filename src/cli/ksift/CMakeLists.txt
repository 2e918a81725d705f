kleene_add_command(ksift ksift)
target_link_libraries(ksift PRIVATE kleene_mail)
