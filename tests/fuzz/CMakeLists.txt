# The fuzz targets get a short seeded run in test_fuzz. tools/fuzz runs them under libFuzzer.
file(GLOB targets CONFIGURE_DEPENDS targets*.c)
# The importer's own parsers use no GDAL, and are built here without it.
add_library(fuzz_targets OBJECT ${targets} ${PROJECT_SOURCE_DIR}/src/import/text_table.c)
target_link_libraries(fuzz_targets PUBLIC test_support)
target_link_libraries(test_fuzz PRIVATE fuzz_targets)

add_executable(fuzzer EXCLUDE_FROM_ALL libfuzzer.c)
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
