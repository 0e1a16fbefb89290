# A new test is a new file: unit/NAME_test.c or end_to_end/PURPOSE/test_NAME.py.
# `ctest -R NAME` runs one test, and `ctest -L PURPOSE` all those of a folder.
set(test_timeout_seconds 600)

add_custom_target(unit_tests)
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*_test.c)
foreach(source IN LISTS unit_sources)
  get_filename_component(program "${source}" NAME_WE)
  string(REGEX REPLACE "_test$" "" name "${program}")
  add_executable(${program} "${source}")
  target_include_directories(${program} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_definitions(${program} PRIVATE "PICKLOCK_ROOT=\"${PROJECT_SOURCE_DIR}\"")
  # -UNDEBUG keeps assert() alive in an optimised build.
  target_compile_options(${program} PRIVATE ${PICKLOCK_WARNINGS} -UNDEBUG)
  target_link_libraries(${program} PRIVATE picklock_core)
  add_dependencies(unit_tests ${program})
  add_test(NAME unit.${name} COMMAND ${program})
  set_tests_properties(unit.${name} PROPERTIES LABELS unit TIMEOUT ${test_timeout_seconds})
endforeach()

# Building needs no Python. Without it these tests fail to start, and are never silently left out.
find_program(PICKLOCK_PYTHON python3)
set(python python3)
if(PICKLOCK_PYTHON)
  set(python "${PICKLOCK_PYTHON}")
endif()
set(PICKLOCK_TESTED_PROGRAM "$<TARGET_FILE:picklock>" CACHE STRING "What end-to-end tests run")
set(environment "PICKLOCK=${PICKLOCK_TESTED_PROGRAM}" "PICKLOCK_BUILD=${PROJECT_BINARY_DIR}")

file(GLOB strays CONFIGURE_DEPENDS end_to_end/test_*.py)
if(strays)
  message(FATAL_ERROR "To be run, a test must be in one of the folders of end_to_end: ${strays}")
endif()

# These take longest, so `tests/run` leaves them to `tests/run -L long`.
set(long_tests c11_crowds consumer cpp_programs cpp_tools differential failures_first
    fence_edits mpi other_builds real_libraries relax shipped_build)

file(GLOB scripts CONFIGURE_DEPENDS end_to_end/*/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(module "${script}" NAME_WE)
  get_filename_component(folder "${script}" DIRECTORY)
  get_filename_component(purpose "${folder}" NAME)
  string(REGEX REPLACE "^test_" "" name "${module}")
  add_test(NAME end_to_end.${name} COMMAND "${python}" -B -m unittest ${purpose}.${module}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/end_to_end")
  set_tests_properties(end_to_end.${name} PROPERTIES LABELS "end_to_end;${purpose}"
                       TIMEOUT ${test_timeout_seconds} ENVIRONMENT "${environment}")
  if(name IN_LIST long_tests)
    set_property(TEST end_to_end.${name} APPEND PROPERTY LABELS long)
  endif()
endforeach()

if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/fuzz/CMakeLists.txt")
  add_subdirectory(fuzz)
endif()
