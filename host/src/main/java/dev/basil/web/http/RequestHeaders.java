package dev.basil.web.http;

import io.undertow.util.HeaderMap;
import io.undertow.util.HeaderValues;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The headers of a request. Names ignore case, and the values of a repeated header are joined. */
public final class RequestHeaders {
    private final HeaderMap headers;

    RequestHeaders(HeaderMap headers) {
        this.headers = headers;
    }

    public Optional<String> find(String name) {
        return Optional.ofNullable(headers.get(name)).map(RequestHeaders::joined);
    }

    /** Returns a copy without the headers that {@code removed} names, and with those of {@code added}. */
    public RequestHeaders replacing(Collection<String> removed, Map<String, String> added) {
        HeaderMap copy = new HeaderMap();
        copy.putAll(headers);
        removed.forEach(copy::remove);
        added.forEach((name, value) -> copy.put(new HttpString(name), value));
        return new RequestHeaders(copy);
    }

    /** Returns every header, keyed by its name in lower case. */
    public Map<String, String> all() {
        Map<String, String> all = new LinkedHashMap<>();
        headers.forEach(values -> all.put(values.getHeaderName().toString().toLowerCase(Locale.ROOT), joined(values)));
        return all;
    }

    /** Returns the cookies. If two share a name the first wins, since browsers send the more specific one first. */
    public Map<String, String> cookies() {
        Map<String, String> cookies = new LinkedHashMap<>();
        for (String pair : find("Cookie").orElse("").split(";", -1)) {
            int equals = pair.indexOf('=');
            if (equals > 0) {
                String value = pair.substring(equals + 1).strip().replaceFirst("^\"(.*)\"$", "$1");
                cookies.putIfAbsent(pair.substring(0, equals).strip(), UrlEncoding.decodeOrKeep(value));
            }
        }
        return cookies;
    }

    private static String joined(HeaderValues values) {
        return values.size() == 1
                ? values.getFirst()
                : String.join(values.getHeaderName().equals(Headers.COOKIE) ? "; " : ", ", values);
    }
}
