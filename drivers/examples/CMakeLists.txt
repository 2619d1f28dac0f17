# A project of its own, as an application would be: it uses the installed package.
cmake_minimum_required(VERSION 3.21)
project(StromaExamples LANGUAGES CXX)

find_package(Stroma REQUIRED)

enable_testing()
foreach(example simplest own_solver heat)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE Stroma::Stroma)
  add_test(NAME ${example} COMMAND ${example})
endforeach()

# Only this one needs NOX.
find_package(NOX QUIET HINTS ${Trilinos_DIR}/../NOX)
if(NOX_FOUND)
  add_executable(with_nox with_nox.cpp)
  target_link_libraries(with_nox PRIVATE Stroma::Thyra ${NOX_LIBRARIES})
  add_test(NAME with_nox COMMAND with_nox)
endif()
