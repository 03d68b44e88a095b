package dev.basil.database;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.catalog.DataType;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.plan.Expression;
import dev.basil.text.Json;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** {@code db.query} and {@code db.execute}: SQL that a site wrote, which goes round the plan and its rules on purpose. */
public final class RawSql {
    /** A double holds every decimal of this many digits. */
    private static final int EXACT_DIGITS = 15;

    private final Session session;
    private final SqlText sql;
    private final List<JsonNode> values;

    /** {@code params} is an array for {@code ?} placeholders, or an object for {@code :name}. */
    public RawSql(Session session, String sql, JsonNode params) {
        this.session = session;
        this.sql = new SqlText(sql, params.isObject());
        this.values = this.sql.valuesOf(params);
    }

    /** The rows, as a JSON array. */
    public byte[] query() {
        sql.requireOneStatement();
        Supplier<byte[]> run = () -> session.withConnection(writes(), sql.text(), connection -> {
            try (PreparedStatement statement = prepare(connection)) {
                return statement.execute() ? RawRows.of(statement.getResultSet()) : Json.bytes(Json.array());
            }
        });
        return blamingTheSite(() -> writes() ? writing(run) : session.guarded(run));
    }

    /** The number of rows changed. Without parameters the SQL may be several statements. */
    public long execute() {
        if (!values.isEmpty()) {
            sql.requireOneStatement();
        }
        long affected = blamingTheSite(() -> writing(
                () -> session.withConnection(true, sql.text(), values.isEmpty() ? this::script : this::statement)));
        // SQLite would repeat the count of the last statement that did change rows.
        return sql.changesRows() ? affected : 0;
    }

    public boolean writes() {
        return !sql.onlyReads();
    }

    private <T> T writing(Supplier<T> work) {
        return session.atomically(() -> {
            session.changes().add(Changes.Topic.ANY_TABLE);
            return work.get();
        });
    }

    private long statement(Connection connection) throws SQLException {
        try (PreparedStatement statement = prepare(connection)) {
            return affected(statement, statement.execute());
        }
    }

    private long script(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            boolean stopsAtFirst = sql.isSeveral() && !session.errorsAbortTransaction();
            return stopsAtFirst
                    ? statement.executeUpdate(sql.text())
                    : affected(statement, statement.execute(sql.text()));
        }
    }

    private static long affected(Statement statement, boolean hasRows) throws SQLException {
        long rows = 0;
        for (ResultSet result = hasRows ? statement.getResultSet() : null; result != null && result.next(); ) {
            rows++;
        }
        return hasRows ? rows : statement.getUpdateCount();
    }

    private PreparedStatement prepare(Connection connection) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql.text());
        for (int i = 0; i < values.size(); i++) {
            if (values.get(i).isNull()) {
                statement.setNull(i + 1, Types.OTHER);
            } else {
                statement.setObject(i + 1, bound(values.get(i)));
            }
        }
        return statement;
    }

    private @Nullable Object bound(JsonNode value) {
        if (value.isBoolean()) {
            return value.booleanValue();
        }
        if (!value.isNumber()) {
            return Json.text(value);
        }
        if (value.isIntegralNumber() && value.canConvertToLong()) {
            return value.longValue();
        }
        BigDecimal number = value.decimalValue();
        boolean isDouble = number.precision() <= EXACT_DIGITS
                || (Double.isFinite(number.doubleValue())
                        && BigDecimal.valueOf(number.doubleValue()).compareTo(number) == 0);
        return isDouble
                ? (Object) number.doubleValue()
                : session.database()
                        .dialect()
                        .literal(Expression.Literal.of(value, DataType.decimal(number.precision(), number.scale())))
                        .bindings()
                        .get(0);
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
