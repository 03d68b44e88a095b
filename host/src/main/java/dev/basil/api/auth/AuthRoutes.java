package dev.basil.api.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.identity.account.Account;
import dev.basil.identity.account.Accounts;
import dev.basil.identity.account.SignIns;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Gate;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import dev.basil.web.http.Body;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Route;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** {@code /api/auth}: register, login, refresh, logout, me and password. */
final class AuthRoutes {
    private final SignInService signInService;

    AuthRoutes(SignInService signInService) {
        this.signInService = signInService;
    }

    List<Route> routes() {
        return List.of(
                signInService.route(
                        "POST",
                        "/api/auth/register",
                        "register",
                        Gate.PUBLIC,
                        call -> signedIn(201, call, () -> signInService.register(call, Json.object()))),
                signInService.route("POST", "/api/auth/login", "login", Gate.PUBLIC, this::login),
                signInService.route("POST", "/api/auth/refresh", "accounts", Gate.PUBLIC, this::refresh),
                signInService.route("POST", "/api/auth/logout", "accounts", Gate.PUBLIC, this::logout),
                signInService.route("POST", "/api/auth/password", "accounts", Gate.SIGNED_IN, this::changePassword),
                signInService.route("GET", "/api/auth/me", "accounts", Gate.SIGNED_IN, AuthRoutes::me));
    }

    private Response login(Call call) {
        signInService.countByAddress(call, "login");
        return signedIn(
                200,
                call,
                () -> signInService
                        .login(call)
                        .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure("The email address or password is wrong")));
    }

    private Response refresh(Call call) {
        return signedIn(
                200,
                call,
                () -> signInService
                        .refresh(call)
                        .orElseThrow(() -> ErrorCode.UNAUTHORIZED.failure(
                                "The refresh token is unknown, expired or already used")));
    }

    /** Either token ends the sign-in, so a client can leave after its access token has run out. */
    private Response logout(Call call) {
        JsonNode token = field(call, "refresh_token");
        if (token.isTextual()) {
            signInService.signIns(call).endByToken(token.textValue());
        } else {
            Gate.SIGNED_IN.check(call.caller());
        }
        signInService.signIns(call).end(SignInService.signInOf(call));
        return signInService.cookie().clear(Response.empty(204), call.request());
    }

    private Response changePassword(Call call) {
        List<String> given = RequiredFields.of(call.request().body(), "current_password", "new_password");
        Account account = SignInService.accountOf(call)
                .orElseThrow(() -> ErrorCode.FORBIDDEN.failure("The caller has no account here"));
        if (signInService.authenticate(call, account.email(), given.get(0)).isEmpty()) {
            throw ErrorCode.FORBIDDEN.failure("The current password is wrong");
        }
        new Accounts(call.session())
                .update(account, Json.object().put("password", given.get(1)), SignInService.signInOf(call));
        return Response.empty(204);
    }

    /** A token signed elsewhere has no account here, and describes its caller itself. */
    private static Response me(Call call) {
        Caller caller = call.caller();
        return Response.json(
                200,
                SignInService.accountOf(call)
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
            signInService.cookie().refuseCrossSite(call.request());
        }
        SignIns.SignIn signIn = start.get();
        Response response = Response.json(
                status,
                (cookie ? Json.object() : signInService.tokensOf(signIn))
                        .<ObjectNode>set("user", signIn.account().toJson()));
        return cookie ? signInService.withCookie(response, call.request(), signIn) : response;
    }

    static JsonNode field(Call call, String name) {
        Body body = call.request().body();
        return body.isEmpty() ? MissingNode.getInstance() : body.data().path(name);
    }
}
