// Names from files that may be in a legacy code page.
#pragma once

// Takes over the text, and returns it as valid UTF-8. Unless it is that already, it is read in
// `encoding`, or if that is NULL or unknown, in Windows-1252. Half a character at the end is cut.
char *utf8_mend(char *text, const char *encoding);
