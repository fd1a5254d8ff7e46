#include "net/url.h"

#include <ctype.h>
#include <curl/curl.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

bool is_url(const char *location)
{
    return strncasecmp(location, "http://", 7) == 0 || strncasecmp(location, "https://", 8) == 0;
}

static const char *find_host(const char *url)
{
    const char *authority = strstr(url, "//") + 2,
               *user_end = memrchr(authority, '@', strcspn(authority, "/?#"));
    return user_end ? user_end + 1 : authority;
}

char *url_host(const char *url)
{
    const char *host = find_host(url);
    return text_format("%.*s", (int)strcspn(host, "/?#"), host);
}

char *url_file_name(const char *url)
{
    const char *host = find_host(url), *end = host + strcspn(host, "?#"),
               *slash = memrchr(host, '/', (size_t)(end - host));
    return slash ? text_format("%.*s", (int)(end - slash - 1), slash + 1) : text_format("%s", "");
}

// Services put keys in paths as long runs of letters and digits.
static bool may_be_key(const char *part, size_t length)
{
    enum { SHORTEST_KEY = 12 };
    size_t run = 0;
    for (size_t i = 0; i < length && run < SHORTEST_KEY; i++)
        run = isalnum((unsigned char)part[i]) || part[i] == '-' || part[i] == '_' ? run + 1 : 0;
    return run >= SHORTEST_KEY && strcspn(part, "0123456789") < length;
}

char *url_for_messages(const char *url)
{
    const char *host = find_host(url), *path = host + strcspn(host, "/?#");
    char *shown =
        text_format("%.*s%.*s", (int)(strstr(url, "//") + 2 - url), url, (int)(path - host), host);
    const bool is_template = strchr(url, '{') != NULL;
    while (*path == '/' && !is_template) {
        const size_t length = strcspn(++path, "/?#");
        const bool hidden = may_be_key(path, length);
        char *longer =
            text_format("%s/%.*s", shown, hidden ? 3 : (int)length, hidden ? "..." : path);
        free(shown);
        shown = longer;
        path += length;
    }
    return shown;
}

char *url_normalise(const char *url, Error *error)
{
    CURLU *parts = curl_url();
    char *clean = NULL;
    CURLUcode code = curl_url_set(parts, CURLUPART_URL, url, CURLU_ALLOW_SPACE);
    if (code == CURLUE_OK)
        code = curl_url_get(parts, CURLUPART_URL, &clean, 0);
    curl_url_cleanup(parts);
    if (code != CURLUE_OK) {
        error_set(error, STATUS_USAGE, "not a valid URL: %s", curl_url_strerror(code));
        return NULL;
    }
    char *escaped = NEW_ZEROED(char, 3 * strlen(clean) + 1), *out = escaped;
    for (const char *c = clean; *c && *c != '#'; c++)
        out += snprintf(out, 4, *c == ' ' ? "%%%02X" : "%c", *c);
    curl_free(clean);
    return escaped;
}

char *url_resolve(const char *base, const char *reference)
{
    const char *host = find_host(base), *path = host + strcspn(host, "/?#"),
               *end = path + strcspn(path, "?#");
    if (strstr(reference, "://") &&
        strstr(reference, "://") < reference + strcspn(reference, "?#{"))
        return text_format("%s", reference);
    if (strncmp(reference, "//", 2) == 0)
        return text_format("%.*s%s", (int)(strstr(base, "//") - base), base, reference);
    if (reference[0] == '/')
        return text_format("%.*s%s", (int)(path - base), base, reference);
    // libcurl takes out any dots. A key in the base's query serves what lies beside it too.
    const char *slash = memrchr(path, '/', (size_t)(end - path));
    return text_format("%.*s/%s%.*s", (int)((slash ? slash : path) - base), base, reference,
                       strchr(reference, '?') ? 0 : (int)strcspn(end, "#"), end);
}

char *url_escape(const char *text)
{
    char *escaped = NEW_ZEROED(char, 3 * strlen(text) + 1), *out = escaped;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        out += snprintf(out, 4, (*c < 0x80 && isalnum(*c)) || strchr("-._~", *c) ? "%c" : "%%%02X",
                        *c);
    return escaped;
}
