package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Source;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Operator;
import dev.basil.query.Template;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.QualifiedName;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/**
 * The SQL that differs between the databases. PostgreSQL's meaning is the reference, and the others are made to match
 * it. A default method holds syntax that SQLite and PostgreSQL share.
 */
public interface Dialect {
    /**
     * A key of a JSON object, and its value as the database stores it. {@code builtJson} is true if a subquery has
     * already made JSON of the value.
     */
    record Member(String key, Sql value, DataType type, boolean builtJson) {}

    /** An expression for a JSON object, and what must follow the FROM clause for it to work. */
    record JsonObject(Sql value, Sql from) {}

    Sql table(QualifiedName name);

    default JsonSelects jsonSelects(SelectRenderer selects) {
        return new DerivedTableSelects(this, selects);
    }

    /** Returns the value that a stored column has for every purpose. */
    default Sql columnValue(Sql stored, DataType type) {
        return stored;
    }

    /** Returns the text that raw SQL binds for an instant, which is given in UTC with the offset +00:00. */
    default String instantText(String instant) {
        return instant;
    }

    /** Renders rows that Basil holds as JSON as a table for a FROM clause. */
    Sql jsonRowsAsTable(Source.Given rows);

    /** Extracts the member that has the column's name from a JSON object, as the column's type. */
    Sql jsonField(Sql object, Column column);

    /**
     * Renders a table with the columns {@code value} and {@code position}. It has one row if the JSON is an object.
     * With {@code many}, it has a row for each object in the JSON array instead.
     */
    Sql jsonObjectsAsTable(Sql json, boolean many);

    /** Returns the operator's SQL template for this database, or empty if the database lacks the operator. */
    Optional<String> operatorSql(Template.Form form);

    /** Renders a placeholder for the value. */
    Sql bound(Expression.Bound value);

    /** Writes a literal into the SQL text, since DDL takes no parameters. */
    Sql inlineLiteral(Expression.Literal literal);

    /**
     * Returns what an UPDATE assigns to a column. If the stored value already reads as the new one, it keeps its stored
     * form.
     */
    Sql assignmentValue(Sql stored, DataType type, Sql value);

    /** Converts a value to the form in which it sorts and groups correctly. */
    Sql comparable(Sql value, DataType type);

    /** Whether ORDER BY looks at the whole of such a value, as a comparison does, so that a page can resume after one. */
    default boolean sortsExactly(DataType type) {
        return true;
    }

    Sql compare(Sql left, DataType type, Operator operator, Sql right);

    Sql compare(Sql left, DataType type, Operator operator, Expression.Bound right);

    Sql in(Sql value, DataType type, List<? extends Expression.Bound> items);

    /** Returns the SQL that follows a value to test it against an empty list. */
    String inEmptyList(boolean negated);

    SearchDialect search();

    Sql path(Sql document, DataType type, List<FieldPath.Step> steps);

    Sql cast(Sql value, DataType from, DataType to);

    Sql aggregate(Aggregate function, Sql value, DataType type);

    /** Adds an amount to a number of the amount's type. Decimals keep every digit. */
    Sql add(Sql number, Expression.Literal amount);

    /** Renders {@link Expression.Now} for a date or timestamp type. */
    Sql now(DataType type);

    JsonObject object(List<Member> members);

    /** Makes an INSERT, UPDATE or DELETE return the columns of each row that it touches, as one JSON object. */
    Sql returning(Sql write, String alias, List<Column> columns);

    /** Makes an INSERT skip each row that would repeat the unique key, or any unique key if {@code key} is empty. */
    default Sql insertOrSkip(Sql insert, List<String> key) {
        return key.isEmpty()
                ? Sql.of("{} ON CONFLICT DO NOTHING", insert)
                : Sql.of("{} ON CONFLICT ({}) DO NOTHING", insert, Sql.names(key));
    }

    /**
     * Makes an INSERT update the stored row that has the same unique key.
     *
     * @param assignments the list that follows SET, which may use {@link #proposedValue}
     * @param where a WHERE clause that the stored row must pass to be updated, or {@link Sql#EMPTY}
     */
    default Sql insertOrUpdate(Sql insert, List<String> key, Sql assignments, Sql where) {
        return Sql.of("{} ON CONFLICT ({}) DO UPDATE SET {}{}", insert, Sql.names(key), assignments, where);
    }

    /** Within {@link #insertOrUpdate}, the value that the INSERT would have given the column. */
    default Sql proposedValue(String column) {
        return Sql.of("excluded.{}", Sql.name(column));
    }

    /** The part of an ORDER BY clause that sorts by the value in the direction, and with the nulls, that the sort asks for. */
    default Sql orderTerm(Sql value, ReadPlan.Sort sort) {
        String nulls = sort.nullsFirst() ? " NULLS FIRST" : " NULLS LAST";
        return Sql.of("{}" + (sort.descending() ? " DESC" : "") + (sort.nullable() ? nulls : ""), value);
    }

    /** Renders a JSON array of the members' values. */
    Sql array(List<Member> members);

    /** Renders the aggregate that collects a value from each row into a JSON array. Without rows the array is empty. */
    Sql aggregateIntoArray(Member member);

    /**
     * Whether the planner can start from the subquery of a correlated EXISTS. If not, it tests each row of the outer
     * table.
     */
    boolean plansSemiJoins();

    /**
     * Applies the window to a query for sorted keys. Empty unless the database skips keys faster than it skips whole
     * rows.
     */
    Optional<Sql> keysOfPage(Sql sortedKeys, Window window);

    /** Returns the value of LIMIT that means no limit. */
    String noLimit();

    /** Returns what a VALUES list holds in order to use a column's default. */
    Sql defaultOf(Column column);

    /** Whether only one transaction at a time can write, so that no lock is needed. */
    boolean hasSingleWriter();

    /** Returns a statement that takes named locks in order, until the transaction ends. Its value is 0 if it gave up waiting. Empty with a single writer. */
    Optional<Sql> lock(List<String> names, boolean shared);

    /**
     * Returns a statement whose one value is JSON with the planner's {@code Plan Rows}. Empty if there is no such
     * estimate.
     */
    Optional<Sql> rowEstimateQuery(Sql query);

    /** Returns the database's plan for a query. The default is MySQL's and MariaDB's, whose text form is the JSON too. */
    default String explain(Sql query, Explain explain, Explain.Runner runner) {
        explain.refuseOptions();
        return runner.rows(Sql.of("EXPLAIN FORMAT=JSON {}", query)).get(0).get(0);
    }

    /** Converts an instant so that JSON shows it in the time zone. */
    Sql inZone(Sql instant, ZoneId zone);

    /** Returns the clause of a SELECT that locks the alias's rows against other writers until the transaction ends. */
    String rowLock(String alias);

    /**
     * Returns a statement that moves a serial key's counter past a value that was inserted explicitly. Empty if the
     * database does that by itself.
     */
    Optional<Sql> advanceCounter(QualifiedName table, String column, long value);

    /** Makes a SELECT from one table lock its rows for an UPDATE or DELETE. It may skip the rows that others have locked. */
    Sql forUpdate(Sql select, boolean skipLocked);

    /** An expression that lets the open transaction commit without waiting for the disk, where the database allows that. */
    Sql skipCommitFlush();

    /** Returns a statement after which the open transaction reads through indexes, whatever the statistics say. Empty if it always does. */
    default Optional<Sql> preferIndexes() {
        return Optional.empty();
    }

    /** A column of a JSON or array type, in a form that the driver reads as JSON text. */
    Sql jsonText(Sql column);

    DdlDialect ddl();
}
