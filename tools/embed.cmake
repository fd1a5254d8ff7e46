# Writes INPUT as a list of C byte values in OUTPUT, ending with a zero, for #include inside braces.
file(READ ${INPUT} bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
file(WRITE ${OUTPUT} "${bytes}0\n")
