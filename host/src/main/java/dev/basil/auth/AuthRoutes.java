package dev.basil.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Caller;
import dev.basil.access.Gate;
import dev.basil.account.Account;
import dev.basil.account.Accounts;
import dev.basil.account.SignIns;
import dev.basil.error.ErrorCode;
import dev.basil.http.Body;
import dev.basil.http.Response;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.text.Json;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** {@code /api/auth}: register, login, refresh, logout, me and password. */
public final class AuthRoutes {
    private final SignInDesk desk;

    public AuthRoutes(SignInDesk desk) {
        this.desk = desk;
    }

    public List<Route> routes() {
        return List.of(
                desk.route(
                        "POST",
                        "/api/auth/register",
                        "register",
                        Gate.PUBLIC,
                        call -> signedIn(201, call, () -> desk.register(call, Json.object()))),
                desk.route("POST", "/api/auth/login", "login", Gate.PUBLIC, this::login),
                desk.route("POST", "/api/auth/refresh", "accounts", Gate.PUBLIC, this::refresh),
                desk.route("POST", "/api/auth/logout", "accounts", Gate.PUBLIC, this::logout),
                desk.route("POST", "/api/auth/password", "accounts", Gate.SIGNED_IN, this::changePassword),
                desk.route("GET", "/api/auth/me", "accounts", Gate.SIGNED_IN, AuthRoutes::me));
    }

    private Response login(Call call) {
        desk.countByAddress(call, "login");
        return signedIn(
                200,
                call,
                () -> desk.login(call)
                        .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure("The email address or password is wrong")));
    }

    private Response refresh(Call call) {
        return signedIn(
                200,
                call,
                () -> desk.refresh(call)
                        .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure(
                                "The refresh token is unknown, expired or already used")));
    }

    /** Either token ends the sign-in, so a client can leave after its access token has run out. */
    private Response logout(Call call) {
        JsonNode token = field(call, "refresh_token");
        if (token.isTextual()) {
            desk.signIns(call).endByToken(token.textValue());
        } else {
            Gate.SIGNED_IN.check(call.caller());
        }
        desk.signIns(call).end(SignInDesk.signInOf(call));
        return desk.cookie().clear(Response.empty(204), call.request());
    }

    private Response changePassword(Call call) {
        List<String> given = RequiredTexts.of(call.request().body(), "current_password", "new_password");
        Account account = SignInDesk.accountOf(call)
                .orElseThrow(() -> ErrorCode.FORBIDDEN.failure("The caller has no account here"));
        if (desk.authenticate(call, account.email(), given.get(0)).isEmpty()) {
            throw ErrorCode.FORBIDDEN.failure("The current password is wrong");
        }
        new Accounts(call.session())
                .update(account, Json.object().put("password", given.get(1)), SignInDesk.signInOf(call));
        return Response.empty(204);
    }

    /** A token signed elsewhere has no account here, and describes its caller itself. */
    private static Response me(Call call) {
        Caller caller = call.caller();
        return Response.json(
                200,
                SignInDesk.accountOf(call)
                        .map(Account::toJson)
                        .orElseGet(() -> Json.object()
                                .put("id", caller.id())
                                .put("email", caller.email())
                                .put("role", caller.role())));
    }

    /** With {@code cookie} in the body, no token is sent where a script could read it. */
    private Response signedIn(int status, Call call, Supplier<SignIns.SignIn> start) {
        boolean cookie = Set.of("true", "on").contains(field(call, "cookie").asText());
        if (cookie) {
            desk.cookie().refuseCrossSite(call.request());
        }
        SignIns.SignIn signIn = start.get();
        Response response = Response.json(
                status,
                (cookie ? Json.object() : desk.tokensOf(signIn))
                        .<ObjectNode>set("user", signIn.account().toJson()));
        return cookie ? desk.withCookie(response, call.request(), signIn) : response;
    }

    static JsonNode field(Call call, String name) {
        Body body = call.request().body();
        return body.isEmpty() ? MissingNode.getInstance() : body.data().path(name);
    }
}
