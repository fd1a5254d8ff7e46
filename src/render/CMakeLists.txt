add_tier(geo glad PkgConfig::egl PkgConfig::cglm)

file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/shaders/*)
foreach(shader ${shaders})
  embed(render ${PROJECT_SOURCE_DIR}/${shader} ${shader})
endforeach()
