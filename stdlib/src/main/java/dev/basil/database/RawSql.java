package dev.basil.database;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.catalog.Literals;
import dev.basil.catalog.Timestamps;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.text.Json;
import java.io.ByteArrayOutputStream;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.sql.Types;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jdbi.v3.core.ConnectionException;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.argument.Argument;
import org.jdbi.v3.core.statement.SqlStatement;
import org.jspecify.annotations.Nullable;

/** {@code db.query} and {@code db.execute}: SQL that a site wrote, which goes round the plan and its rules on purpose. */
public final class RawSql {
    private static final Pattern QUOTED_OR_COMMENT =
            Pattern.compile("'[^']*+'|\"[^\"]*+\"|--[^\\n]*+|/\\*.*?\\*/", Pattern.DOTALL);
    private static final Pattern TRANSACTION_CONTROL =
            Pattern.compile("(?is)(begin|start|commit|end|rollback|abort|savepoint|release)\\b.*");
    private static final Pattern ONLY_READS =
            Pattern.compile("(?is)(select|values|with(?!.*\\b(insert|update|delete|replace\\s+into)\\b))\\b.*");

    private final Session session;
    private final String sql;
    private final JsonNode params;

    /** The SQL without its strings and comments. */
    private final String outline;

    /** {@code params} is an array for {@code ?} placeholders, or an object for {@code :name}. */
    public RawSql(Session session, String sql, JsonNode params) {
        this.session = session;
        this.sql = sql;
        this.params = params;
        this.outline = QUOTED_OR_COMMENT
                .matcher(sql)
                .replaceAll(" ")
                .replaceFirst("[;\\s]+$", "")
                .strip();
        if (outline.isEmpty()) {
            throw ErrorCode.SITE.failure("The SQL is empty");
        }
        if (TRANSACTION_CONTROL.matcher(outline).matches()) {
            throw ErrorCode.SITE.failure("Use db.transaction() instead of transaction statements");
        }
    }

    /** The rows, as a JSON array. */
    public byte[] query() {
        requireOneStatement();
        Function<Handle, byte[]> work = handle -> bind(handle.createQuery(sql)).scanResultSet((result, context) -> {
            try (context) {
                return rows(result.get());
            }
        });
        return blamingTheSite(() -> writes()
                ? session.atomically(() -> session.withHandle(true, work))
                : session.guarded(() -> session.withHandle(false, work)));
    }

    /** The number of rows changed. Without parameters the SQL may be several statements. */
    public long execute() {
        if (!params.isEmpty()) {
            requireOneStatement();
        }
        return blamingTheSite(() -> session.atomically(() -> session.withHandle(
                true,
                handle -> params.isEmpty()
                        ? script(handle)
                        : bind(handle.createUpdate(sql)).execute())));
    }

    public boolean writes() {
        return !ONLY_READS.matcher(outline).matches();
    }

    private int script(Handle handle) {
        try (Statement statement = handle.getConnection().createStatement()) {
            if (outline.contains(";")) {
                return statement.executeUpdate(sql);
            }
            return statement.execute(sql) ? 0 : statement.getUpdateCount();
        } catch (SQLException e) {
            throw new ConnectionException(e);
        }
    }

    private void requireOneStatement() {
        if (outline.contains(";")) {
            throw ErrorCode.SITE.failure("Only db.execute() without parameters takes several statements");
        }
    }

    private <S extends SqlStatement<S>> S bind(S statement) {
        if (params.isArray()) {
            for (int i = 0; i < params.size(); i++) {
                statement.bind(i, argument(params.path(i)));
            }
        }
        params.forEachEntry((name, value) -> statement.bind(name, argument(value)));
        return statement;
    }

    private static Argument argument(JsonNode value) {
        return (position, statement, context) -> {
            if (value.isNull()) {
                statement.setNull(position, Types.OTHER);
            } else if (value.isBoolean()) {
                statement.setBoolean(position, value.booleanValue());
            } else if (value.isIntegralNumber() && value.canConvertToLong()) {
                statement.setLong(position, value.longValue());
            } else if (value.isNumber()) {
                statement.setDouble(position, value.doubleValue());
            } else {
                statement.setString(position, Json.text(value));
            }
        };
    }

    private static byte[] rows(ResultSet result) throws SQLException {
        ResultSetMetaData columns = result.getMetaData();
        ResultBudget budget = new ResultBudget();
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        json.write('[');
        while (result.next()) {
            ObjectNode row = Json.object();
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                row.set(
                        columns.getColumnLabel(i),
                        value(result.getObject(i), columns.getColumnTypeName(i).toLowerCase(Locale.ROOT)));
            }
            byte[] bytes = Json.bytes(row);
            budget.spend(bytes.length);
            if (json.size() > 1) {
                json.write(',');
            }
            json.writeBytes(bytes);
        }
        json.write(']');
        return json.toByteArray();
    }

    private static JsonNode value(@Nullable Object value, String type) throws SQLException {
        if (value == null) {
            return NullNode.getInstance();
        }
        if (value instanceof Array array) {
            ArrayNode items = Json.array();
            for (Object item : (Object[]) array.getArray()) {
                items.add(value(item, array.getBaseTypeName()));
            }
            return items;
        }
        if (value instanceof Number number && type.startsWith("bool")) {
            return BooleanNode.valueOf(number.intValue() != 0);
        }
        if (value instanceof Number || value instanceof Boolean) {
            return Json.MAPPER.valueToTree(value);
        }
        if (value instanceof Timestamp time) {
            return TextNode.valueOf(
                    type.equals("timestamptz")
                            ? Timestamps.format(time.toInstant())
                            : Timestamps.format(time.toLocalDateTime()));
        }
        if (value instanceof byte[] bytes) {
            return type.equals("numeric") ? Json.parse(bytes) : TextNode.valueOf(Literals.ofBytes(bytes));
        }
        String text = value.toString();
        return type.startsWith("json") || type.endsWith("[]")
                ? Json.tryParse(text).orElse(TextNode.valueOf(text))
                : TextNode.valueOf(text);
    }

    /** Class 42 is bad syntax or a bad name, which here is the site's mistake and no business of the client's. */
    private static <T> T blamingTheSite(Supplier<T> work) {
        try {
            return work.get();
        } catch (Failure failure) {
            throw failure.code().startsWith("42") ? ErrorCode.SITE.failure(failure.message()) : failure;
        }
    }
}
