# A project of its own that checks its lock in CTest and builds the same lock into a program.
# It uses an installed picklock, or fetches one when given -DPICKLOCK_GIT_URL=URL.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES C)
enable_testing()

set(PICKLOCK_GIT_URL "" CACHE STRING "A git repository of picklock")
if(PICKLOCK_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(picklock GIT_REPOSITORY "${PICKLOCK_GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(picklock)
else()
  find_package(picklock 0.1 REQUIRED)
endif()

picklock_add_check(lock_is_correct swap_lock.c THREADS 3 MEMORY tso STRICT)

# STRICT wants a proof, so a check of one round does not pass.
picklock_add_check(one_round_is_no_proof swap_lock.c STRICT FLAGS --rounds 1)
set_tests_properties(one_round_is_no_proof PROPERTIES PASS_REGULAR_EXPRESSION "passes only a proof")

# It is not fair, and this records that.
picklock_add_check(lock_can_starve swap_lock.c MEMORY sc PROPERTIES starvation-freedom FLAGS --json)
set_tests_properties(lock_can_starve PROPERTIES
                     PASS_REGULAR_EXPRESSION "\"starvation-freedom\": *\"violated\"")

find_package(Threads REQUIRED)
add_executable(tally tally.c swap_lock.c)
target_compile_definitions(tally PRIVATE THREADS=3)
target_link_libraries(tally PRIVATE picklock::header Threads::Threads)
add_test(NAME tally_loses_nothing COMMAND tally)
