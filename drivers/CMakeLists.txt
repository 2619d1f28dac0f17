add_library(stroma_launch STATIC Launch.cpp)
set_target_properties(stroma_launch PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(stroma_launch PUBLIC .)
target_link_libraries(stroma_launch PUBLIC Stroma::Stroma stroma_build_options ${CMAKE_DL_LIBS})

add_library(stroma_program STATIC Program.cpp ProgressDisplay.cpp)
target_link_libraries(stroma_program PUBLIC stroma_launch)

foreach(program stroma stroma-study)
  stroma_add_program(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE stroma_program)
  set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${program})
endforeach()

configure_file(stroma-plot ${PROJECT_BINARY_DIR}/bin/stroma-plot COPYONLY)
install(PROGRAMS stroma-plot TYPE BIN)
add_subdirectory(python)
