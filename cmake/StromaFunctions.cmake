# Header-only dependencies, which no installed header includes.
find_package(Boost 1.70 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE) # with a version, Eigen 5 would count as incompatible
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Stroma needs Eigen 3.4 or later, but found ${Eigen3_VERSION}.")
endif()
find_package(nlohmann_json 3.9 REQUIRED)

# What all of Stroma's own code is compiled with.
add_library(stroma_build_options INTERFACE)
target_link_libraries(stroma_build_options INTERFACE Boost::headers Eigen3::Eigen
                                                     nlohmann_json::nlohmann_json fmt::fmt)
target_compile_definitions(stroma_build_options INTERFACE EIGEN_MPL2_ONLY
                                                          STROMA_VERSION="${PROJECT_VERSION}")
target_compile_options(stroma_build_options INTERFACE -Wall -Wextra -Wpedantic -Wshadow
                       $<$<BOOL:${STROMA_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(stroma_build_options INTERFACE LINKER:--as-needed)
endif()
if(STROMA_SANITIZE)
  target_compile_options(stroma_build_options INTERFACE -fsanitize=address,undefined
                                                        -fno-sanitize-recover=all)
  target_link_options(stroma_build_options INTERFACE -fsanitize=address,undefined)
endif()
if(STROMA_BUILD_FUZZERS)
  target_compile_options(stroma_build_options INTERFACE -fsanitize=fuzzer-no-link)
endif()

# stroma_add_package(NAME [USES library...])
# Makes the library stroma_NAME from packages/NAME. Headers outside detail/ are installed.
function(stroma_add_package name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  set(folder ${CMAKE_CURRENT_SOURCE_DIR}/${name})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  file(GLOB headers CONFIGURE_DEPENDS ${folder}/*.hpp)

  add_library(stroma_${name} STATIC ${sources})
  set_target_properties(stroma_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                  EXPORT_NAME detail_${name})
  target_compile_features(stroma_${name} PUBLIC cxx_std_17)
  target_include_directories(stroma_${name} PUBLIC $<BUILD_INTERFACE:${folder}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/stroma>)
  target_link_libraries(stroma_${name} PUBLIC ${arg_USES}
                        PRIVATE fmt::fmt $<BUILD_INTERFACE:stroma_build_options>)

  install(TARGETS stroma_${name} EXPORT StromaTargets)
  install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/stroma)
endfunction()

# stroma_add_program(NAME SOURCE...)
# Makes a program in bin/ that may use the detail/ headers.
function(stroma_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE Stroma::Stroma stroma_build_options)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()
