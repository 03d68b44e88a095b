package dev.basil.api.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.identity.account.Account;
import dev.basil.identity.account.SignIns;
import dev.basil.model.access.Gate;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Route;
import java.util.List;
import java.util.Optional;

/**
 * The routes under {@code /auth/v1}: the part of Supabase's protocol that its clients need to sign up, sign in and sign
 * out with a password.
 */
public final class SupabaseRoutes {
    public static final String PREFIX = "/auth/v1/";

    private static final String RATE_LIMITED = "over_request_rate_limit";

    private final SignInService signInService;

    public SupabaseRoutes(SignInService signInService) {
        this.signInService = signInService;
    }

    public List<Route> routes() {
        return List.of(
                signInService.route("POST", PREFIX + "signup", "register", Gate.PUBLIC, this::signUp),
                signInService.route("POST", PREFIX + "token", "token", Gate.PUBLIC, this::token),
                signInService.route("GET", PREFIX + "user", "accounts", Gate.SIGNED_IN, SupabaseRoutes::user),
                signInService.route("POST", PREFIX + "logout", "accounts", Gate.SIGNED_IN, this::logout));
    }

    /** Returns a failure as the JSON error body that Supabase's clients expect. */
    public static ObjectNode error(Failure failure, String message) {
        String code = failure.code().matches("[a-z_]+")
                ? failure.code()
                : switch (failure.status()) {
                    case 401 -> failure.message().equals(Authenticator.SIGN_IN_ENDED) ? "session_not_found" : "bad_jwt";
                    case 429 -> RATE_LIMITED;
                    default -> failure.status() < 500 ? "validation_failed" : "unexpected_failure";
                };
        return Json.object()
                .put("code", failure.status())
                .put("error_code", code)
                .put("msg", message);
    }

    private Response signUp(Call call) {
        JsonNode metadata = AuthRoutes.field(call, "data");
        try {
            return session(signInService.register(call, metadata.isObject() ? metadata : Json.object()));
        } catch (Failure failure) {
            boolean weak =
                    failure.errors().size() == 1 && failure.errors().get(0).code() == FieldError.Code.MIN_LENGTH;
            throw switch (failure.status()) {
                case 403 -> new Failure(422, "signup_disabled", "Signups not allowed for this instance");
                case 409 -> new Failure(422, "user_already_exists", "User already registered");
                default -> weak ? new Failure(422, "weak_password", failure.message()) : failure;
            };
        }
    }

    private Response token(Call call) {
        String grant = call.request().param("grant_type").orElse("");
        if (grant.equals("refresh_token")) {
            return refresh(call);
        }
        return signInService.withLoginLimit(call, () -> {
            if (!grant.equals("password")) {
                throw ErrorCode.BAD_REQUEST.failure("grant_type must be password or refresh_token");
            }
            return session(signInService
                    .login(call)
                    .orElseThrow(() -> new Failure(400, "invalid_credentials", "Invalid login credentials")));
        });
    }

    private Response refresh(Call call) {
        Optional<Account> holder = signInService
                .signIns(call)
                .holderOf(AuthRoutes.field(call, "refresh_token").asText());
        try {
            return signInService.withRefreshLimit(
                    call,
                    holder,
                    () -> session(signInService
                            .refresh(call)
                            .orElseThrow(() -> new Failure(
                                    400,
                                    "refresh_token_not_found",
                                    "Invalid Refresh Token: Refresh Token Not Found"))));
        } catch (Failure failure) {
            // Supabase's clients drop their session after a 429, and try again after a 503.
            if (holder.isEmpty() || !ErrorCode.RATE_LIMITED.matches(failure)) {
                throw failure;
            }
            Failure retryable = new Failure(503, RATE_LIMITED, failure.message());
            failure.headers().forEach(retryable::withHeader);
            throw retryable;
        }
    }

    private static Response user(Call call) {
        return Response.json(
                200,
                user(SignInService.accountOf(call)
                        .orElseThrow(() -> new Failure(403, "user_not_found", "The caller has no account here"))));
    }

    private Response logout(Call call) {
        String scope = call.request().param("scope").orElse("global");
        if (!scope.equals("local") && call.caller().id() != null) {
            SignIns.endOthers(call.session(), call.caller().id(), SignInService.signInIdOf(call));
        }
        if (!scope.equals("others")) {
            signInService.signIns(call).end(SignInService.signInIdOf(call));
        }
        return Response.empty(204);
    }

    private Response session(SignIns.SignIn signIn) {
        ObjectNode session = signInService.tokensOf(signIn);
        return Response.json(
                200,
                session.put(
                                "expires_at",
                                signInService.clock().instant().getEpochSecond()
                                        + session.path("expires_in").asLong())
                        .<ObjectNode>set("user", user(signIn.account())));
    }

    private static ObjectNode user(Account account) {
        ObjectNode user = account.toJson().put("aud", "authenticated").without("claims");
        user.set("app_metadata", account.claims().<ObjectNode>deepCopy().put("provider", "email"));
        return user.set("user_metadata", account.metadata());
    }
}
