package dev.basil.auth;

import dev.basil.access.Caller;
import dev.basil.account.Tokens;
import dev.basil.http.Request;

/** Finds the caller of a request. */
public final class Authenticator {
    private static final String BEARER = "Bearer";

    private final Tokens tokens;

    public Authenticator(Tokens tokens) {
        this.tokens = tokens;
    }

    /**
     * Anonymous when the request has no bearer token. Other schemes are left to the site's scripts.
     *
     * @throws Failure 401 for a bad token
     */
    public Caller identify(Request request) {
        String header = request.header("Authorization").orElse("");
        return header.regionMatches(true, 0, BEARER, 0, BEARER.length())
                ? tokens.verify(header.substring(BEARER.length()).strip())
                : Caller.ANONYMOUS;
    }
}
