package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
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

/** What differs between the databases. PostgreSQL's meaning is the right one, and SQLite is made to match it. */
public interface Dialect {
    /** A key of a JSON object, and its value as the database stores it. {@code builtJson} is JSON that a subquery made. */
    record Member(String key, Sql value, DataType type, boolean builtJson) {}

    /** An expression for a JSON object, and what must follow the FROM clause for it to work. */
    record JsonObject(Sql value, Sql from) {}

    Sql table(QualifiedName name);

    /** Rows that Basil holds as JSON, as a table. */
    Sql given(Source.Given rows);

    /** The member of a JSON object that has the column's name, as the column's type. */
    Sql member(Sql object, Column column);

    /** A table of {@code value} and {@code position}, with the JSON if it is an object or, with {@code many}, the objects in its array. */
    Sql objects(Sql json, boolean many);

    /** This database's text of an operator, if it has one. */
    Optional<String> template(Template.Form form);

    Sql literal(Expression.Literal literal);

    /** A placeholder, whose binding is the parameter itself until {@link Sql#given} replaces it. */
    Sql parameter(Expression.Parameter parameter);

    /** A literal written out in the text, for DDL. */
    Sql constant(Expression.Literal literal);

    /** What to assign to a column, so that a stored value which already reads as the new one stays in the form that it has. */
    Sql assigned(Sql stored, DataType type, Sql value);

    /** The form of a value in which it sorts and groups rightly. */
    Sql comparable(Sql value, DataType type);

    Sql compare(Sql left, DataType type, Operator operator, Sql right);

    Sql compare(Sql left, DataType type, Operator operator, Expression.Literal right);

    Sql in(Sql value, DataType type, List<Expression.Literal> items);

    /** What follows a value to test it against a list without items. */
    String inEmptyList(boolean negated);

    Sql search(Sql document, Filter.Search search);

    Sql path(Sql document, DataType type, List<FieldPath.Step> steps);

    Sql cast(Sql value, DataType from, DataType to);

    Sql aggregate(Aggregate function, Sql value, DataType type);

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

    /** A JSON array of the members' values. */
    Sql array(List<Member> members);

    /** The aggregate that gathers a value from each row into a JSON array, which is empty when there are none. */
    Sql gather(Member member);

    /** Whether the database can begin a search from a correlated EXISTS. If not, it tests each row of the outer table. */
    boolean plansSemiJoins();

    /** The window's part of a query for sorted keys, if the database skips those more quickly than it skips whole rows. */
    Optional<Sql> keysOfPage(Sql sortedKeys, Window window);

    /** The clause that makes a LIMIT unbounded. */
    String noLimit();

    /** What stands in a VALUES list for a column's default. */
    Sql defaultOf(Column column);

    /** Whether only one transaction at a time can write, so that no lock is needed. */
    boolean hasSingleWriter();

    /** A statement that takes named locks in order, and holds them to the end of the transaction; empty with a single writer. */
    Optional<Sql> lock(List<String> names);

    /** A statement whose one value is JSON that holds the planner's {@code Plan Rows}; empty where there is no such estimate. */
    Optional<Sql> estimate(Sql query);

    /** An instant as JSON should show it to somebody in the zone. */
    Sql zoned(Sql instant, ZoneId zone);

    /** What follows a SELECT to keep other writers from the alias's rows until the transaction ends. */
    String rowLock(String alias);

    /** A statement that moves a serial key's counter past a value that was given by hand; empty where it follows by itself. */
    Optional<Sql> skipPast(QualifiedName table, String column, long value);

    /** Makes a SELECT from one table lock its rows for an UPDATE or DELETE. It may skip the rows that others have locked. */
    Sql forUpdate(Sql select, boolean skipLocked);

    /** An expression that lets the open transaction commit without waiting for the disk, where the database allows that. */
    Sql skipCommitFlush();

    /** A column of a JSON or array type, in a form that the driver reads as JSON text. */
    Sql jsonText(Sql column);

    DdlDialect ddl();
}
