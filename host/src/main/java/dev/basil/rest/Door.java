package dev.basil.rest;

import dev.basil.http.Request;

/** The ways in for REST clients. */
public enum Door {
    /** Conventional REST, for fetch and curl. */
    API,
    /** PostgREST's protocol. */
    REST;

    static final String REST_PREFIX = "/rest/v1";

    public static Door of(Request request) {
        String path = request.path();
        return path.startsWith(REST_PREFIX)
                        && (path.length() == REST_PREFIX.length() || path.charAt(REST_PREFIX.length()) == '/')
                ? REST
                : API;
    }
}
