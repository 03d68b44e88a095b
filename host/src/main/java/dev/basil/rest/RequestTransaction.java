package dev.basil.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.catalog.Routine;
import dev.basil.config.Rest;
import dev.basil.database.Changes;
import dev.basil.database.Session;
import dev.basil.database.Violations;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.postgres.Impersonation;
import dev.basil.postgres.PostgresDatabase;
import dev.basil.sql.Sql;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

/** The transaction around a request, with the role and settings under which PostgREST would run it. */
final class RequestTransaction {
    private static final Set<String> HOISTED =
            Set.of("statement_timeout", "plan_filter.statement_cost_limit", "default_transaction_isolation");

    private final Exchange exchange;
    private final Session session;
    private final Map<String, String> settings = new LinkedHashMap<>();

    RequestTransaction(Exchange exchange) {
        this.exchange = exchange;
        this.session = exchange.call().session();
        String schema = exchange.schema();
        if (schema != null) {
            settings.put(
                    "search_path",
                    Sql.names(exchange.pipeline().viewer().searchPath()).text());
        }
        if (exchange.takesDatabaseRole()) {
            impersonate(role(exchange));
        }
        if (session.database() instanceof PostgresDatabase) {
            exchange.preferences().find("timezone").ifPresent(zone -> settings.put("timezone", zone));
        }
    }

    /**
     * The database role of the caller.
     *
     * @throws Failure 401 if the token names none and there is no anonymous role
     */
    static String role(Exchange exchange) {
        JsonNode claimed = exchange.call().caller().claims().path("role");
        String role = claimed.isMissingNode() || claimed.isNull()
                ? exchange.config().rest().anonRole()
                : Json.text(claimed);
        if (role == null) {
            throw ErrorCode.ANONYMOUS_OFF.failure("Anonymous access is disabled");
        }
        return role;
    }

    /** Runs work that only reads. With nothing to set, its one statement needs no transaction. */
    Response read(Supplier<Response> work) {
        if (settings.isEmpty()) {
            return work.get();
        }
        settings.put("transaction_read_only", "on");
        return run(false, work);
    }

    /** As {@link #read}, for a value from which the response is yet to be made. */
    <T> T lookUp(Supplier<T> work) {
        List<T> found = new ArrayList<>();
        read(() -> {
            found.add(work.get());
            return Response.empty(204);
        });
        return found.get(0);
    }

    /** Runs work whose changes stay only if it ends well. After a deadlock the work runs again. */
    Response write(Supplier<Response> work) {
        return session.retrying(() -> writeOnce(work));
    }

    /** As {@link #write}, for work that may have effects which a rollback does not undo. */
    Response writeOnce(Supplier<Response> work) {
        return run(true, work);
    }

    /** Applies those of a function's own settings that must be in force before it is called. */
    RequestTransaction hoisting(Routine routine) {
        routine.settings().forEach((name, value) -> {
            if (HOISTED.contains(name)) {
                settings.put(name, value);
            }
        });
        return this;
    }

    private Response run(boolean writes, Supplier<Response> work) {
        int level = session.begin(writes);
        try {
            Response response = settings.isEmpty() ? work.get() : impersonating(work);
            if (writes && exchange.schema() != null) {
                // A function, or the one that runs before each request, may have written anywhere.
                session.changes().add(Changes.Topic.ANY_TABLE);
            }
            if (!exchange.preferences().has("tx", "rollback")) {
                session.commit(level);
            }
            return response;
        } finally {
            session.rollback(level);
        }
    }

    private Response impersonating(Supplier<Response> work) {
        Impersonation impersonation = new Impersonation(session);
        Rest rest = exchange.config().rest();
        try {
            impersonation.begin(settings);
            if (exchange.schema() != null && rest.preRequest() != null) {
                impersonation.call(rest.preRequest());
            }
            Response response = work.get();
            return overridden(response, impersonation.end());
        } catch (Failure failure) {
            String timeout = settings.get("statement_timeout");
            if (timeout != null
                    && failure.message()
                            .equals(Violations.timeout(
                                            exchange.config().database().statementTime())
                                    .message())) {
                throw ErrorCode.TIMEOUT.failure("The statement ran longer than " + timeout
                        + (timeout.matches("\\d+") ? "ms" : "") + " (the statement_timeout of its function or role)");
            }
            boolean anonymous = Objects.equals(settings.get("role"), rest.anonRole());
            throw anonymous && ErrorCode.FORBIDDEN.matches(failure) ? failure.withStatus(401) : failure;
        } finally {
            session.actAs(null);
        }
    }

    private void impersonate(String role) {
        Request request = exchange.request();
        ObjectNode claims = exchange.call().caller().claims().deepCopy();
        settings.putAll(exchange.call().model().catalog().settingsOf(role));
        settings.put("role", role);
        settings.put("request.jwt.claims", claims.put("role", role).toString());
        settings.put("request.method", request.method());
        settings.put("request.path", request.path().replaceFirst("^" + Door.REST_PREFIX, ""));
        settings.put(
                "request.headers",
                Json.MAPPER.valueToTree(request.headers().all()).toString());
        settings.put(
                "request.cookies",
                Json.MAPPER.valueToTree(request.headers().cookies()).toString());
    }

    private static Response overridden(Response response, Impersonation.Overrides overrides) {
        if (!overrides.status().isEmpty()) {
            if (!overrides.status().matches("[2-9]\\d\\d")) {
                throw new Failure(500, "PGRST112", "response.status guc must be a valid status code");
            }
            response.withStatus(Integer.parseInt(overrides.status()));
        }
        if (overrides.headers().isEmpty()) {
            return response;
        }
        JsonNode headers = Json.tryParse(overrides.headers())
                .filter(JsonNode::isArray)
                .filter(list -> list.valueStream()
                        .allMatch(header -> header.isObject()
                                && header.size() == 1
                                && header.valueStream().allMatch(JsonNode::isTextual)))
                .orElseThrow(
                        () -> new Failure(
                                500,
                                "PGRST111",
                                "response.headers guc must be a JSON array composed of objects with a single key and a string value"));
        headers.forEach(header -> header.forEachEntry((name, value) -> response.without(name)));
        headers.forEach(header -> header.forEachEntry((name, value) -> response.adding(name, value.textValue())));
        return response;
    }
}
