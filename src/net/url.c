#include "net/url.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"

bool is_url(const char *location)
{
    return strncasecmp(location, "http://", 7) == 0 || strncasecmp(location, "https://", 8) == 0;
}

char *url_for_messages(const char *url)
{
    const char *host = strstr(url, "//") + 2, *user_end = memrchr(host, '@', strcspn(host, "/?#"));
    const char *rest = user_end ? user_end + 1 : host;
    return text_format("%.*s%.*s", (int)(host - url), url, (int)strcspn(rest, "?#"), rest);
}
