package dev.basil.db.postgres;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.basil.db.DatabaseErrors;
import dev.basil.db.RetryPolicy;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/** Gives PostgreSQL's errors the statuses that PostgREST documents. */
final class PostgresErrors {
    private static final Pattern KEY = Pattern.compile("Key \\((.+?)\\)=.*", Pattern.DOTALL);
    private static final Pattern CHOSEN_STATUS = Pattern.compile("PT[2-5]\\d\\d");
    private static final Map<String, Integer> BY_STATE = Map.of(
            "23503", 409, "23505", 409, "25006", 405, "53400", 500, "P0001", 400, "42883", 404, "42P01", 404, "42P17",
            500, "42501", 403, "21000", 500);
    private static final Set<String> FORBIDDEN_CLASSES = Set.of("0L", "0P", "28");
    private static final Set<String> SERVER_CLASSES =
            Set.of("09", "25", "2D", "38", "39", "3B", "40", "54", "55", "57", "58", "F0", "HV", "P0", "XX");

    private PostgresErrors() {}

    static String reason(SQLException error) {
        ServerErrorMessage server = serverMessage(error);
        String message = String.valueOf(server != null ? server.getMessage() : error.getMessage());
        return error.getCause() instanceof IOException cause
                ? cause.getClass().getSimpleName().replace("Exception", "") + ": " + cause.getMessage()
                : message;
    }

    static Failure translate(SQLException error, Duration statementTime) {
        String state = requireNonNullElse(error.getSQLState(), "08000");
        ServerErrorMessage server = serverMessage(error);
        if (state.startsWith("08") || state.startsWith("57P")) {
            return ErrorCode.UNAVAILABLE.failure("The connection to the database was lost");
        }
        if (server == null) {
            return ErrorCode.SITE.failure(reason(error));
        }
        if (state.equals("57014")) {
            return DatabaseErrors.timeout(statementTime);
        }
        if (RetryPolicy.isConflict(state)) {
            Failure conflict = DatabaseErrors.conflict(state, reason(error));
            // The detail of a deadlock names the other transaction's process, which the client must not see.
            return state.equals(RetryPolicy.DEADLOCK) || server.getHint() == null
                    ? conflict
                    : conflict.withDetails(server.getDetail()).withHint(server.getHint());
        }
        if (state.equals("PGRST")) {
            return raised(server);
        }
        String message = reason(error);
        if (state.equals("22023") && message.startsWith("role ")) {
            return new Failure(401, state, message);
        }
        // Any other cardinality violation comes from a subquery, which the client cannot correct.
        boolean badRows = state.equals("21000")
                && (message.endsWith("requires a WHERE clause") || message.endsWith("affect row a second time"));
        // PostGIS calls a shape that it cannot read an internal error.
        boolean badShape =
                state.equals("XX000") && String.valueOf(server.getFile()).startsWith("lwgeom");
        // PostgREST answers these with 500, but it is the request that is too deep.
        boolean tooComplex =
                state.equals("54000") || state.equals("54001") || message.equals("tsquery stack too small");
        return new Failure(badRows || badShape || tooComplex ? 400 : status(state), state, message)
                .withDetails(server.getDetail())
                .withHint(server.getHint())
                .withErrors(fieldErrors(state, server));
    }

    private static int status(String state) {
        if (CHOSEN_STATUS.matcher(state).matches()) {
            return Integer.parseInt(state.substring(2));
        }
        String family = state.substring(0, 2);
        int byClass = family.equals("53")
                ? 503
                : FORBIDDEN_CLASSES.contains(family)
                        ? 403
                        : SERVER_CLASSES.contains(family) || family.equals("PT") ? 500 : 400;
        return BY_STATE.getOrDefault(state, byClass);
    }

    private static List<FieldError> fieldErrors(String state, ServerErrorMessage server) {
        Matcher key = KEY.matcher(requireNonNullElse(server.getDetail(), ""));
        List<String> columns = key.matches()
                ? Stream.of(key.group(1).split(", "))
                        .filter(name -> name.matches("\".*\"|[^()]*"))
                        .map(name -> name.replaceAll("^\"|\"$", ""))
                        .toList()
                : List.of();
        return switch (state) {
            case "23505" -> DatabaseErrors.uniqueViolation("", columns).errors();
            case "23503" ->
                String.valueOf(server.getDetail()).contains("is not present")
                        ? columns.stream()
                                .map(DatabaseErrors::danglingReference)
                                .toList()
                        : List.of();
            case "23502" ->
                server.getColumn() == null
                        ? List.of()
                        : DatabaseErrors.notNullViolation("", server.getColumn())
                                .errors();
            default -> List.of();
        };
    }

    /** {@code RAISE SQLSTATE 'PGRST'} gives the body as JSON in its message, and the status and headers in its detail. */
    private static Failure raised(ServerErrorMessage server) {
        JsonNode body = Json.tryParse(String.valueOf(server.getMessage())).orElse(MissingNode.getInstance());
        JsonNode response = Json.tryParse(String.valueOf(server.getDetail())).orElse(MissingNode.getInstance());
        if (!body.path("code").isTextual() || !body.path("message").isTextual()) {
            return unparsable(
                    "Invalid JSON value for MESSAGE: '" + server.getMessage() + "'",
                    "MESSAGE must be a JSON object with obligatory keys: 'code', 'message' and optional keys: 'details', 'hint'.");
        }
        int status = response.path("status").intValue();
        if (status < 200 || status > 999 || !response.path("headers").isObject()) {
            return unparsable(
                    server.getDetail() == null
                            ? "DETAIL is missing in the RAISE statement"
                            : "Invalid JSON value for DETAIL: '" + server.getDetail() + "'",
                    "DETAIL must be a JSON object with obligatory keys: 'status', 'headers' and optional key: 'status_text'.");
        }
        Failure failure = new Failure(
                        status,
                        body.path("code").textValue(),
                        body.path("message").textValue())
                .withDetails(body.path("details").textValue())
                .withHint(body.path("hint").textValue());
        response.path("headers").forEachEntry((name, value) -> failure.withHeader(name, value.asText()));
        return failure;
    }

    private static Failure unparsable(String details, String hint) {
        return new Failure(500, "PGRST121", "Could not parse JSON in the \"RAISE SQLSTATE 'PGRST'\" error")
                .withDetails(details)
                .withHint(hint);
    }

    private static @Nullable ServerErrorMessage serverMessage(SQLException error) {
        return error instanceof PSQLException postgres ? postgres.getServerErrorMessage() : null;
    }
}
