package dev.basil.ops.migration;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.model.FormerNames;
import dev.basil.model.Model;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A value that rows may hold in an enum field, although the field no longer lists it. */
public record RemovedValue(String table, Field field, String value) {
    /** A column that has only now become an enum may hold any number of other values. */
    private static final int MAX_PER_FIELD = 50;

    /** Counts the live rows that hold each removed value, leaving out the values that a migration has dealt with. */
    public static Map<RemovedValue, Long> heldIn(Session live, Model model, Migrations migrations) {
        Catalog catalog = live.readCatalog();
        Map<RemovedValue, Long> held = new LinkedHashMap<>();
        for (TableDeclaration declaration : model.declarations()) {
            FormerNames former = declaration.former();
            catalog.find(declaration.name())
                    .or(() -> Optional.ofNullable(former.table()).flatMap(catalog::find))
                    .ifPresent(table -> enums(declaration)
                            .forEach(field -> table.column(field.name())
                                    .or(() -> Optional.ofNullable(
                                                    former.columns().get(field.name()))
                                            .flatMap(table::column))
                                    .ifPresent(column -> count(live, table, column, field)
                                            .forEach(row -> held.put(
                                                    new RemovedValue(
                                                            declaration.name(),
                                                            field,
                                                            row.path("held").asText()),
                                                    row.path("n").asLong())))));
        }
        if (!held.isEmpty()) {
            String all = String.join("\n", migrations.texts(live.database(), false));
            String pending = String.join("\n", migrations.texts(live.database(), true));
            held.keySet().removeIf(removed -> all.contains(removed.keeping().text()) || removed.isReplacedIn(pending));
        }
        return held;
    }

    /**
     * Reads {@code table.column:value}.
     *
     * @throws Failure if that is no enum field of the site, or the field still lists the value
     */
    public static RemovedValue named(String text, Model model) {
        return model.declarations().stream()
                .flatMap(declaration -> enums(declaration).flatMap(field -> {
                    String prefix = new RemovedValue(declaration.name(), field, "").name();
                    return text.startsWith(prefix)
                            ? Stream.of(new RemovedValue(declaration.name(), field, text.substring(prefix.length())))
                            : Stream.empty();
                }))
                .filter(removed -> !removed.choices().contains(removed.value))
                .findFirst()
                .orElseThrow(() -> ErrorCode.SITE.failure(
                        Json.quote(text) + " is not a removed value of an enum field, written as table.column:value"));
    }

    /** Returns the text that {@link #named} reads. */
    public String name() {
        return table + "." + field.name() + ":" + value;
    }

    public List<String> choices() {
        return choices(field);
    }

    public String describe() {
        return Json.quote(value) + " in " + table + "." + field.name();
    }

    /**
     * Returns the draft that gives the rows another value, or null.
     *
     * @throws Failure if the field does not accept it
     */
    public MigrationDraft replacedBy(@Nullable String replacement) {
        if (replacement == null ? field.required() : !choices().contains(replacement)) {
            throw ErrorCode.SITE.failure(describe() + " cannot become " + quoted(replacement)
                    + ". The field takes one of: " + String.join(", ", choices()) + ".");
        }
        Sql update = Sql.of(
                "{}{}{}", updateStart(), replacement == null ? Sql.of("NULL") : Sql.string(replacement), updateEnd());
        return new MigrationDraft(
                List.of(update), List.of("changes " + describe() + " to " + quoted(replacement)), List.of());
    }

    /** Returns the draft that leaves the rows as they are, and records that so that the question is not asked again. */
    public MigrationDraft kept() {
        return new MigrationDraft(List.of(keeping()), List.of("keeps " + describe()), List.of());
    }

    private Sql keeping() {
        return Sql.of("-- basil: keep {} in {}.{}", Sql.of(Json.quote(value)), Sql.name(table), Sql.name(field.name()));
    }

    private boolean isReplacedIn(String script) {
        return Pattern.compile(Pattern.quote(updateStart().text()) + ".*"
                        + Pattern.quote(updateEnd().text() + ";"))
                .matcher(script)
                .find();
    }

    private Sql updateStart() {
        return Sql.of("UPDATE {} SET {} = ", Sql.name(table), Sql.name(field.name()));
    }

    private Sql updateEnd() {
        return Sql.of(" WHERE {} = {}", Sql.name(field.name()), Sql.string(value));
    }

    private static List<ObjectNode> count(Session live, Relation table, Column column, Field field) {
        Sql text = Sql.of("CAST({} AS text)", Sql.name(column.name()));
        return live.select(Sql.of(
                        "SELECT {} AS held, count(*) AS n FROM {} WHERE {} NOT IN ({}) GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT "
                                + MAX_PER_FIELD,
                        text,
                        live.database().dialect().table(table.name()),
                        text,
                        Sql.list(choices(field).stream().map(Sql::string)))
                .text());
    }

    private static Stream<Field> enums(TableDeclaration declaration) {
        return Stream.ofNullable(declaration.definition())
                .flatMap(definition -> definition.fields().values().stream())
                .filter(field -> field.type() instanceof FieldType.Choice);
    }

    private static List<String> choices(Field field) {
        return ((FieldType.Choice) field.type()).values();
    }

    private static String quoted(@Nullable String text) {
        return text == null ? "null" : Json.quote(text);
    }
}
