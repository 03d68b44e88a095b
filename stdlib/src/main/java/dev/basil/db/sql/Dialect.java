package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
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

    /** The JSON object for a RETURNING clause. */
    Sql returned(String alias, List<Column> columns);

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

    String typeName(DataType type);

    /** The type and constraints of a key that the database numbers. */
    String serialKey();

    /** Whether a column's type and constraints can be changed. If not, its table is made again. */
    boolean altersTables();
}
