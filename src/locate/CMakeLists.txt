add_tier(source features)
embed(locate ${PROJECT_SOURCE_DIR}/assets/sources.json sources.json)
