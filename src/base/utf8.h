// Names from files that may be in a legacy code page.
#pragma once

// Takes over the text, and returns it as valid UTF-8. Unless it is that already, it is read in
// `encoding`, or if that is NULL or unknown, in Windows-1252. Half a character at the end is cut.
char *utf8_mend(char *text, const char *encoding);

enum { UTF8_NAME_SIZE = 32 };

// The encoding that an XML declaration at the start names; empty if there is none.
void utf8_declared_encoding(const char *text, char name[UTF8_NAME_SIZE]);
