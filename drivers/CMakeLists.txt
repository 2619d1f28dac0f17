add_library(stroma_program STATIC Launch.cpp Program.cpp ProgressDisplay.cpp)
target_include_directories(stroma_program PUBLIC .)
target_link_libraries(stroma_program PUBLIC Stroma::Stroma stroma_build_options ${CMAKE_DL_LIBS})

foreach(program stroma stroma-study)
  stroma_add_program(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE stroma_program)
  set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${program})
endforeach()

# stroma-plot finds its modules in ../share/stroma, in the build tree as in an installation.
file(GLOB plot_modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} stroma_plot/*.py)
foreach(module ${plot_modules})
  configure_file(${module} ${PROJECT_BINARY_DIR}/share/stroma/${module} COPYONLY)
endforeach()
configure_file(stroma-plot ${PROJECT_BINARY_DIR}/bin/stroma-plot COPYONLY)
install(PROGRAMS stroma-plot TYPE BIN)
install(FILES ${plot_modules} DESTINATION share/stroma/stroma_plot)
