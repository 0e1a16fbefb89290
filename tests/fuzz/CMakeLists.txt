# A new fuzz target is a new file: NAME_fuzz.c, with its first inputs in seeds/NAME/.
# CTest gives each a short seeded run, which finds most in a build with sanitizers. For a long one:
#   CC=clang CFLAGS=-fsanitize=address,undefined,fuzzer-no-link cmake -B fuzz -DPICKLOCK_LIBFUZZER=ON
#   cmake --build fuzz && fuzz/tests/fuzz/NAME_fuzz NEW-FOLDER SEED-FOLDER
option(PICKLOCK_LIBFUZZER "Link the fuzz targets with libFuzzer, not with driver.c" OFF)

# The readers of objects start from what this compiler makes of a file with every kind of variable.
set(subject "${PROJECT_SOURCE_DIR}/tests/unit/subjects/variables.c")
set(object_folder "${CMAKE_CURRENT_BINARY_DIR}/objects")
file(MAKE_DIRECTORY "${object_folder}")
set(object "${object_folder}/variables.o")
add_custom_command(OUTPUT "${object}" DEPENDS "${subject}" VERBATIM
                   COMMAND "${CMAKE_C_COMPILER}" -gdwarf-5 -c "${subject}" -o "${object}")
add_custom_target(fuzz_objects ALL DEPENDS "${object}")
set(elf_seeds "${object_folder}")
set(dwarf_seeds "${object_folder}")

file(GLOB fuzz_sources CONFIGURE_DEPENDS *_fuzz.c)
foreach(source IN LISTS fuzz_sources)
  get_filename_component(program "${source}" NAME_WE)
  string(REGEX REPLACE "_fuzz$" "" name "${program}")
  add_executable(${program} "${source}")
  target_compile_options(${program} PRIVATE ${PICKLOCK_WARNINGS} -UNDEBUG)
  target_link_libraries(${program} PRIVATE picklock_core)
  if(PICKLOCK_LIBFUZZER)
    target_link_options(${program} PRIVATE -fsanitize=fuzzer)
    continue()
  endif()
  target_sources(${program} PRIVATE driver.c)
  add_dependencies(${program} fuzz_objects)
  add_dependencies(unit_tests ${program})
  if(NOT DEFINED ${name}_seeds)
    set(${name}_seeds "${CMAKE_CURRENT_SOURCE_DIR}/seeds/${name}")
  endif()
  add_test(NAME fuzz.${name} COMMAND ${program} -runs=10000 ${${name}_seeds})
  set_tests_properties(fuzz.${name} PROPERTIES LABELS "fuzz;unit" TIMEOUT ${test_timeout_seconds})
endforeach()
