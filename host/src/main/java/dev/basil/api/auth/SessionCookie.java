package dev.basil.api.auth;

import dev.basil.platform.config.CorsSettings;
import dev.basil.util.error.ErrorCode;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/** The cookie by which a browser stays signed in, out of reach of its scripts. */
public record SessionCookie(CorsSettings cors) {
    private static final String NAME = "basil_session";

    Optional<String> token(Request request) {
        return request.header("Cookie").map(any -> request.headers().cookies().get(NAME));
    }

    Response set(Response response, Request request, String token, Duration lifetime) {
        boolean secure =
                request.peer().secure() || request.header("Origin").orElse("").startsWith("https:");
        return response.adding(
                "Set-Cookie",
                NAME + "=" + token + "; Path=/; Max-Age=" + lifetime.toSeconds() + "; HttpOnly; SameSite=Lax"
                        + (secure ? "; Secure" : ""));
    }

    Response clear(Response response, Request request) {
        return token(request).isPresent() ? set(response, request, "", Duration.ZERO) : response;
    }

    /** A client that sends neither header is no browser, and so nobody else can have made it send the request. */
    void refuseCrossSite(Request request) {
        Optional<String> site = request.header("Sec-Fetch-Site");
        Optional<String> origin = request.header("Origin");
        boolean own = site.map(Set.of("same-origin", "none")::contains)
                .orElseGet(() -> origin.isEmpty()
                        || origin.get()
                                .replaceFirst("^https?://", "")
                                .equalsIgnoreCase(request.header("Host").orElse("")));
        if (!own && !(cors.credentials() && origin.filter(cors::admit).isPresent())) {
            throw ErrorCode.FORBIDDEN
                    .failure("A page on another origin cannot write with the sign-in cookie")
                    .withHint("Send a bearer token instead.");
        }
    }
}
