package dev.basil.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.basil.access.Caller;
import dev.basil.access.Gate;
import dev.basil.account.Account;
import dev.basil.account.Accounts;
import dev.basil.account.SignIns;
import dev.basil.account.Tokens;
import dev.basil.config.Config;
import dev.basil.error.ErrorCode;
import dev.basil.http.Body;
import dev.basil.http.Response;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** {@code /api/auth}: register, login, refresh, logout and me. */
public final class AuthRoutes {
    private static final String SOURCE = Route.BUILT_IN + " (accounts)";

    private final Config config;
    private final Tokens tokens;

    public AuthRoutes(Config config, Tokens tokens) {
        this.config = config;
        this.tokens = tokens;
    }

    public List<Route> routes() {
        return List.of(
                route("POST", "register", Gate.PUBLIC, this::register),
                route("POST", "login", Gate.PUBLIC, this::login),
                route("POST", "refresh", Gate.PUBLIC, this::refresh),
                route("POST", "logout", Gate.PUBLIC, this::logout),
                route("GET", "me", Gate.SIGNED_IN, AuthRoutes::me));
    }

    private Route route(String method, String name, Gate gate, Route.Handler handler) {
        return new Route(
                "/api/auth/" + name,
                SOURCE,
                config.rateLimit(),
                Map.of(
                        method,
                        new Route.Endpoint(gate, call -> handler.handle(call).with("Cache-Control", "no-store"))));
    }

    private Response register(Call call) {
        if (!config.auth().registrationOpen()) {
            throw ErrorCode.FORBIDDEN
                    .failure("Registration is closed")
                    .withHint("Set auth.registration to open, or run `basil users create`.");
        }
        List<String> given = RequiredTexts.of(call.request().body(), "email", "password");
        Account account = new Accounts(call.session()).create(given.get(0), given.get(1), Caller.USER);
        return signedIn(201, signIns(call).start(account));
    }

    private Response login(Call call) {
        List<String> given = RequiredTexts.of(call.request().body(), "email", "password");
        Account account = new Accounts(call.session())
                .authenticate(given.get(0), given.get(1))
                .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure("The email address or password is wrong"));
        return signedIn(200, signIns(call).start(account));
    }

    private Response refresh(Call call) {
        String token = RequiredTexts.of(call.request().body(), "refresh_token").get(0);
        return signedIn(
                200,
                signIns(call)
                        .refresh(token)
                        .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure(
                                "The refresh token is unknown, expired or already used")));
    }

    /** Either token ends the sign-in, so a client can leave after its access token has run out. */
    private Response logout(Call call) {
        Body body = call.request().body();
        JsonNode token =
                body.isEmpty() ? MissingNode.getInstance() : body.data().path("refresh_token");
        if (token.isTextual()) {
            signIns(call).endByToken(token.textValue());
        } else {
            Gate.SIGNED_IN.check(call.caller());
        }
        signIns(call).end(call.caller().claims().path(Tokens.SIGN_IN_CLAIM).asText());
        return Response.empty(204);
    }

    /** A token signed elsewhere has no account here, and describes its caller itself. */
    private static Response me(Call call) {
        Caller caller = call.caller();
        Optional<Account> account = Optional.ofNullable(caller.id()).flatMap(new Accounts(call.session())::findById);
        return Response.json(
                200,
                account.map(Account::toJson)
                        .orElseGet(() -> Json.object()
                                .put("id", caller.id())
                                .put("email", caller.email())
                                .put("role", caller.role())));
    }

    private Response signedIn(int status, SignIns.SignIn signIn) {
        return Response.json(
                status,
                Json.object()
                        .put("access_token", tokens.accessToken(signIn))
                        .put("token_type", "bearer")
                        .put("refresh_token", signIn.refreshToken())
                        .put("expires_in", config.auth().accessTime().toSeconds())
                        .set("user", signIn.account().toJson()));
    }

    private SignIns signIns(Call call) {
        return new SignIns(call.session(), config.auth().refreshTime());
    }
}
