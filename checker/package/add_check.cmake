# picklock_add_check(NAME FILE [TARGET target] [THREADS n] [MEMORY sc,tso,c11] [PROPERTIES p...]
#                    [DEFINES d...] [INCLUDE_DIRECTORIES dir...] [IGNORE_FLAGS pattern...]
#                    [STRICT] [ALLOW_BOUNDED] [FLAGS flag...])
#
# Adds a CTest test that passes when `picklock check FILE` exits with 0, for the file as the project
# builds it. Relative paths start at the current source folder.
#
# No set of properties tells all that goes into a compiler's command. So the file is given a
# *stand-in*, a target that is never built, and run_check.sh reads the command that CMake writes for
# it into compile_commands.json.
if(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C)
endif()
set_property(GLOBAL PROPERTY PICKLOCK_RUN_CHECK "${CMAKE_CURRENT_LIST_DIR}/run_check.sh")

function(picklock_add_check name file)
  cmake_parse_arguments(PARSE_ARGV 2 check "STRICT;ALLOW_BOUNDED" "TARGET;THREADS;MEMORY"
                        "PROPERTIES;DEFINES;INCLUDE_DIRECTORIES;IGNORE_FLAGS;FLAGS")
  if(DEFINED check_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "picklock_add_check: unknown arguments: ${check_UNPARSED_ARGUMENTS}")
  endif()
  if(DEFINED check_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "picklock_add_check: no value for ${check_KEYWORDS_MISSING_VALUES}")
  endif()
  set(language C)
  if(file MATCHES "\\.(cpp|cc|cxx)$")
    set(language CXX)
  endif()
  if(NOT CMAKE_${language}_COMPILER_LOADED)
    message(FATAL_ERROR "picklock_add_check: name ${language} among the languages of your project()")
  endif()

  string(MD5 digest "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  set(stand_in "picklock_${digest}")
  get_filename_component(path "${file}" ABSOLUTE)
  if(CMAKE_CROSSCOMPILING)
    # The check is compiled for this machine, to which the other one's flags mean nothing.
    list(APPEND check_IGNORE_FLAGS "-m*" "--*" "-specs=*" "-target")
  endif()
  foreach(keyword TARGET THREADS MEMORY PROPERTIES DEFINES INCLUDE_DIRECTORIES IGNORE_FLAGS)
    string(REPLACE "\\;" ";" values "${check_${keyword}}") # a list in quotes is still a list
    set_property(DIRECTORY PROPERTY ${stand_in}_${keyword} "${values}")
  endforeach()
  set_property(DIRECTORY PROPERTY ${stand_in}_FILE "${path}")
  set_property(DIRECTORY PROPERTY ${stand_in}_LANGUAGE ${language})
  if(CMAKE_VERSION VERSION_LESS 3.20)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON CACHE BOOL "picklock_add_check reads them" FORCE)
    _picklock_add_stand_in(${stand_in})
  else()
    # At the end of the folder it gets the options that are added after this call too.
    cmake_language(EVAL CODE "cmake_language(DEFER CALL _picklock_add_stand_in ${stand_in})")
  endif()

  # An expression may stand for several flags. Any other word keeps its semicolons.
  set(flags "$<$<BOOL:${check_STRICT}>:--strict>;$<$<BOOL:${check_ALLOW_BOUNDED}>:--allow-bounded>")
  foreach(flag IN LISTS check_FLAGS)
    if(NOT flag MATCHES "\\$<")
      string(REPLACE ";" "\\;" flag "${flag}")
    endif()
    string(APPEND flags ";${flag}")
  endforeach()
  get_property(script GLOBAL PROPERTY PICKLOCK_RUN_CHECK)
  add_test(NAME "${name}"
           COMMAND sh "${script}" "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${stand_in}.$<CONFIG>.txt"
                   "$<TARGET_FILE:picklock::picklock>" "${path}" "${flags}"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" COMMAND_EXPAND_LISTS)
  if(NOT CMAKE_CROSSCOMPILING)
    string(STRIP "${CMAKE_C_COMPILER} ${CMAKE_C_COMPILER_ARG1}" c_compiler)
    string(STRIP "${CMAKE_CXX_COMPILER} ${CMAKE_CXX_COMPILER_ARG1}" cxx_compiler)
    set_tests_properties("${name}" PROPERTIES ENVIRONMENT "CC=${c_compiler};CXX=${cxx_compiler}")
  endif()
endfunction()

function(_picklock_add_stand_in stand_in)
  get_property(source DIRECTORY PROPERTY ${stand_in}_FILE)
  if(NOT source MATCHES "\\.(c|cpp|cc|cxx)$")
    # CMake would write no command for a header.
    set(source "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${stand_in}.c")
    file(TOUCH "${source}")
  endif()
  add_library(${stand_in} OBJECT EXCLUDE_FROM_ALL "${source}")
  set_target_properties(${stand_in} PROPERTIES EXPORT_COMPILE_COMMANDS ON UNITY_BUILD OFF)

  get_property(target DIRECTORY PROPERTY ${stand_in}_TARGET)
  set(built_target "")
  if(NOT "${target}" STREQUAL "")
    _picklock_follow_target(${stand_in} "${target}" built_target)
  endif()
  _picklock_write_settings(${stand_in} "${built_target}")
endfunction()

# Makes the stand-in a user of the target. If the project compiles that target, `result` names it.
function(_picklock_follow_target stand_in target result)
  if(NOT TARGET "${target}")
    message(FATAL_ERROR "picklock_add_check: there is no target named ${target}")
  endif()
  get_target_property(original "${target}" ALIASED_TARGET)
  if(original)
    set(target "${original}")
  endif()
  get_target_property(type "${target}" TYPE)
  get_target_property(is_imported "${target}" IMPORTED)
  if(type MATCHES "^(STATIC|SHARED|OBJECT|INTERFACE|UNKNOWN)_LIBRARY$")
    target_link_libraries(${stand_in} PRIVATE "${target}")
  endif()
  if(NOT is_imported AND NOT type STREQUAL "INTERFACE_LIBRARY")
    set_target_properties("${target}" PROPERTIES EXPORT_COMPILE_COMMANDS ON)
    set(${result} "${target}" PARENT_SCOPE)
  endif()
endfunction()

# run_check.sh says what each line is.
function(_picklock_write_settings stand_in built_target)
  get_property(has_configurations GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  get_property(ignored DIRECTORY PROPERTY ${stand_in}_IGNORE_FLAGS)
  list(JOIN ignored " " ignored)
  get_property(language DIRECTORY PROPERTY ${stand_in}_LANGUAGE)
  set(endings .c)
  set(standard "")
  if(language STREQUAL "CXX")
    set(endings ".cpp .cc .cxx")
    set(standard "-std=gnu++${CMAKE_CXX_STANDARD_DEFAULT}")
  endif()
  string(CONCAT settings "${CMAKE_BINARY_DIR}/compile_commands.json\n${stand_in}\n${built_target}\n"
         "$<$<BOOL:${has_configurations}>:$<CONFIG>/>\n${ignored}\n${endings}\n${standard}\n"
         "$<JOIN:$<TARGET_PROPERTY:picklock::picklock,CROSSCOMPILING_EMULATOR>, >\n")
  # Through a property, an expression is evaluated as it would be for such a file of the project.
  set(keywords THREADS MEMORY PROPERTIES DEFINES INCLUDE_DIRECTORIES)
  foreach(option --threads= --memory= --property= -D -I)
    list(POP_FRONT keywords keyword)
    get_property(values DIRECTORY PROPERTY ${stand_in}_${keyword})
    set_property(TARGET ${stand_in} PROPERTY PICKLOCK_${keyword} "${values}")
    set(values "$<TARGET_GENEX_EVAL:${stand_in},$<TARGET_PROPERTY:${stand_in},PICKLOCK_${keyword}>>")
    string(APPEND settings "${option}$<JOIN:${values},\n${option}>\n")
  endforeach()
  file(GENERATE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${stand_in}.$<CONFIG>.txt"
       CONTENT "${settings}" CONDITION "$<COMPILE_LANGUAGE:${language}>")
endfunction()
