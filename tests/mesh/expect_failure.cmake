# Runs COMMAND and expects it to end with STATUS after exactly one error message, which starts with MESSAGE.
execute_process(COMMAND ${COMMAND} RESULT_VARIABLE status ERROR_VARIABLE output TIMEOUT 60)
string(REGEX MATCHALL "(^|\n)error: " messages "${output}")
list(LENGTH messages count)
if(NOT status STREQUAL STATUS OR NOT count EQUAL 1 OR NOT output MATCHES "error: ${MESSAGE}")
  message(FATAL_ERROR "Expected status ${STATUS} and one message \"${MESSAGE}\", but got ${status} and:\n${output}")
endif()
