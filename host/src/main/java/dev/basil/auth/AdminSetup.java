package dev.basil.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Caller;
import dev.basil.access.Gate;
import dev.basil.account.Account;
import dev.basil.account.Accounts;
import dev.basil.account.Secrets;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.http.Response;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.text.Json;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The one-time link by which {@code dev} lets its first admin be made in the browser. */
public final class AdminSetup {
    private final SignInDesk desk;
    private @Nullable String token;

    public AdminSetup(SignInDesk desk) {
        this.desk = desk;
    }

    /** The link's path, unless there is an admin. The token is in the fragment, which a browser sends to no log. */
    public synchronized Optional<String> offer(Session session) {
        token = new Accounts(session).hasAdmin() ? null : Secrets.token();
        return Optional.ofNullable(token).map(secret -> "/_/#/setup/" + secret);
    }

    public Route route() {
        return desk.route("POST", "/api/_admin/setup", "login", Gate.PUBLIC, this::accept);
    }

    private synchronized Response accept(Call call) {
        Accounts accounts = new Accounts(call.session());
        String given = AuthRoutes.field(call, "token").asText();
        if (token == null
                || !MessageDigest.isEqual(token.getBytes(UTF_8), given.getBytes(UTF_8))
                || accounts.hasAdmin()) {
            throw ErrorCode.FORBIDDEN
                    .failure("This link has been used, or is from an earlier start")
                    .withHint("Sign in, or run `basil users create EMAIL --role admin`.");
        }
        List<String> fields = RequiredTexts.of(call.request().body(), "email", "password");
        Account admin = accounts.create(fields.get(0), fields.get(1), Caller.ADMIN);
        token = null;
        return desk.withCookie(
                Response.json(201, Json.object().<ObjectNode>set("user", admin.toJson())),
                call.request(),
                desk.signIns(call).start(admin));
    }
}
