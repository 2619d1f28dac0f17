foreach(reader Formula Deck Mesh Columns)
  stroma_add_program(Fuzz${reader} Fuzz${reader}.cpp)
  target_link_options(Fuzz${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
