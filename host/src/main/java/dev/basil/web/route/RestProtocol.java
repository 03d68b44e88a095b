package dev.basil.web.route;

import dev.basil.web.http.Request;

/** The two styles of REST API that a client can use. */
public enum RestProtocol {
    /** Conventional REST, for fetch and curl. */
    API,
    /** PostgREST's protocol. */
    POSTGREST;

    public static final String REST_PREFIX = "/rest/v1";

    public static RestProtocol of(Request request) {
        String path = request.path();
        return path.startsWith(REST_PREFIX)
                        && (path.length() == REST_PREFIX.length() || path.charAt(REST_PREFIX.length()) == '/')
                ? POSTGREST
                : API;
    }
}
