package dev.basil.api.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.identity.account.Account;
import dev.basil.identity.account.Accounts;
import dev.basil.identity.account.ApiKeys;
import dev.basil.identity.account.SignIns;
import dev.basil.identity.account.Tokens;
import dev.basil.model.access.Caller;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Request;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the caller of a request: by a bearer token, an API key or the cookie, in that order. */
public final class Authenticator {
    static final String SIGN_IN_ENDED = "The sign-in has ended";

    private static final String BEARER = "Bearer";

    private final Tokens tokens;
    private final SessionCookie cookie;

    public Authenticator(Tokens tokens, SessionCookie cookie) {
        this.tokens = tokens;
        this.cookie = cookie;
    }

    /**
     * Anonymous when the request has none of them. Other authorization schemes are left to the site's scripts.
     *
     * @throws Failure 401 for a bad token or key, and 403 for a write that another site made with the cookie
     */
    public Caller identify(Request request, Session session) {
        Optional<String> credential = request.header("Authorization")
                .filter(header -> header.regionMatches(true, 0, BEARER, 0, BEARER.length()))
                .map(header -> header.substring(BEARER.length()).strip())
                .or(() -> request.header("X-API-Key"))
                .or(() -> request.header("apikey"));
        if (credential.isPresent()) {
            return verify(credential.get(), session);
        }
        Optional<Caller> remembered = cookie.token(request).flatMap(token -> unlessEnded(token, session));
        if (remembered.isPresent() && !request.onlyReads()) {
            cookie.refuseCrossSite(request);
        }
        return remembered.orElse(Caller.ANONYMOUS);
    }

    /** A token of an account here says only which. The rest is read afresh, so a change holds from the next request. */
    private Caller verify(String credential, Session session) {
        if (credential.startsWith(ApiKeys.PREFIX)) {
            return new ApiKeys(session).verify(credential);
        }
        Caller caller = tokens.verify(credential);
        JsonNode signIn = caller.claims().path(Tokens.SIGN_IN_CLAIM);
        if (!signIn.isTextual() || caller.id() == null) {
            return caller;
        }
        Optional<Account> account = signIn.textValue().isEmpty()
                ? new Accounts(session).findById(caller.id())
                : SignIns.accountOf(session, signIn.textValue());
        ObjectNode claims = account.orElseThrow(() -> ErrorCode.INVALID_CLAIMS.failure(SIGN_IN_ENDED))
                .tokenClaims();
        Stream.of("exp", "iat", "iss", "aud", Tokens.SIGN_IN_CLAIM)
                .filter(caller.claims()::has)
                .forEach(name -> claims.set(name, caller.claims().path(name)));
        return Caller.of(claims);
    }

    /** A browser sends its cookie unasked, so a stale one must not keep it from the page where it could sign in. */
    private Optional<Caller> unlessEnded(String token, Session session) {
        try {
            return Optional.of(verify(token, session));
        } catch (Failure failure) {
            if (failure.status() != 401) {
                throw failure;
            }
            return Optional.empty();
        }
    }
}
