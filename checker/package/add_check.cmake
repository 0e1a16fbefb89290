# picklock_add_check(NAME FILE [THREADS n] [MEMORY sc,tso,c11] [PROPERTIES p...] [DEFINES d...]
#                    [INCLUDE_DIRECTORIES dir...] [STRICT] [FLAGS flag...])
#
# Adds a CTest test that passes when `picklock check FILE` finds nothing. Relative paths start at
# the current source folder, and the file is compiled by the project's own C compiler. With STRICT
# it passes only on a proof, as with --strict.
function(picklock_add_check name file)
  cmake_parse_arguments(PARSE_ARGV 2 check "STRICT" "THREADS;MEMORY"
                        "PROPERTIES;DEFINES;INCLUDE_DIRECTORIES;FLAGS")
  if(DEFINED check_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "picklock_add_check: unknown arguments: ${check_UNPARSED_ARGUMENTS}")
  endif()
  if(DEFINED check_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "picklock_add_check: no value for ${check_KEYWORDS_MISSING_VALUES}")
  endif()

  list(TRANSFORM check_THREADS PREPEND "--threads=")
  list(TRANSFORM check_MEMORY PREPEND "--memory=")
  list(TRANSFORM check_PROPERTIES PREPEND "--property=")
  list(TRANSFORM check_DEFINES PREPEND "-D")
  list(TRANSFORM check_INCLUDE_DIRECTORIES PREPEND "-I")
  if(check_STRICT)
    list(PREPEND check_FLAGS --strict)
  endif()
  get_filename_component(path "${file}" ABSOLUTE)
  add_test(NAME "${name}"
           COMMAND picklock::picklock check "${path}" ${check_THREADS} ${check_MEMORY}
                   ${check_PROPERTIES} ${check_DEFINES} ${check_INCLUDE_DIRECTORIES} ${check_FLAGS}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  if(CMAKE_C_COMPILER AND NOT CMAKE_CROSSCOMPILING)
    set_tests_properties("${name}" PROPERTIES ENVIRONMENT "CC=${CMAKE_C_COMPILER}")
  endif()
endfunction()
